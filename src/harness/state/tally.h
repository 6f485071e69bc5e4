/* What workers have done, added up. */
#ifndef RB_HARNESS_TALLY_H
#define RB_HARNESS_TALLY_H

#include "structure/operation.h"

struct rb_tally {
    int64_t attempts[RB_VERBS];
    int64_t successes[RB_VERBS];
    int64_t misses;              /* refused enqueues and empty dequeues, which are not operations */
    int64_t scans, scanned_keys; /* a scan is counted as a read too */
    int64_t restarts, steps, remote_steps;
};

/* Some workers' timed window: from the first one's start to the last one's end. */
struct rb_window {
    double ms; /* RB_NO_REAL if they did not finish */
    struct rb_tally tally;
};

void rb_tally_add(struct rb_tally *sum, struct rb_tally tally, int64_t factor);

static inline int64_t rb_tally_ops(struct rb_tally tally)
{
    return tally.attempts[RB_ADD] + tally.attempts[RB_REMOVE] + tally.attempts[RB_READ];
}

static inline int64_t rb_tally_updates(struct rb_tally tally)
{
    return tally.successes[RB_ADD] + tally.successes[RB_REMOVE];
}

#endif
