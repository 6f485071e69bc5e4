#include "harness/state/tally.h"

void rb_tally_add(struct rb_tally *sum, struct rb_tally tally, int64_t factor)
{
    for (int verb = 0; verb < RB_VERBS; verb++) {
        sum->attempts[verb] += factor * tally.attempts[verb];
        sum->successes[verb] += factor * tally.successes[verb];
    }
    sum->misses += factor * tally.misses;
    sum->scans += factor * tally.scans;
    sum->scanned_keys += factor * tally.scanned_keys;
    sum->steps += factor * tally.steps;
    sum->remote_steps += factor * tally.remote_steps;
    sum->restarts += factor * tally.restarts;
}
