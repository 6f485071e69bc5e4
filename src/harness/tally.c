#include "harness/run.h"

struct rb_tally rb_worker_tally(const struct rb_worker *worker)
{
    struct rb_tally tally = {.misses = rb_counter_read(&worker->misses)};
    for (int verb = 0; verb < RB_VERBS; verb++) {
        tally.successes[verb] = rb_counter_read(&worker->outcomes[verb][true]);
        tally.attempts[verb] =
            rb_counter_read(&worker->outcomes[verb][false]) + tally.successes[verb];
    }
    return tally;
}

void rb_tally_add(struct rb_tally *sum, struct rb_tally tally, int64_t factor)
{
    for (int verb = 0; verb < RB_VERBS; verb++) {
        sum->attempts[verb] += factor * tally.attempts[verb];
        sum->successes[verb] += factor * tally.successes[verb];
    }
    sum->misses += factor * tally.misses;
    sum->steps += factor * tally.steps;
    sum->remote_steps += factor * tally.remote_steps;
    sum->restarts += factor * tally.restarts;
}

struct rb_tally rb_run_tally(const struct rb_run *run)
{
    struct rb_tally sum = {0};
    for (unsigned i = 0; i < run->worker_count; i++)
        rb_tally_add(&sum, rb_worker_tally(&run->workers[i]), 1);
    return sum;
}

struct rb_window rb_measure(const struct rb_run *run, bool finished, unsigned first, unsigned count)
{
    struct rb_window window = {.ms = RB_NO_REAL};
    uint64_t start = UINT64_MAX, end = 0;
    for (const struct rb_worker *worker = run->workers + first; count-- > 0; worker++) {
        rb_tally_add(&window.tally, finished ? worker->measured : rb_worker_tally(worker), 1);
        start = finished && worker->start_ns < start ? worker->start_ns : start;
        end = finished && worker->end_ns > end ? worker->end_ns : end;
    }
    if (finished)
        window.ms = (double)(end > start ? end - start : 1) / RB_NS_PER_MS;
    return window;
}
