/* The workers' latencies, as result fields. */
#ifndef RB_HARNESS_STATE_LATENCY_H
#define RB_HARNESS_STATE_LATENCY_H

#include "harness/state/run.h"

struct rb_field_name {
    const char *name, *label;
};

/* Adds p50, p99, p99.9 and the maximum, over the verbs whose bits are set. */
void rb_put_latency(struct rb_record *record, const struct rb_run *run, bool measured,
                    unsigned verbs, const struct rb_field_name names[4]);

#endif
