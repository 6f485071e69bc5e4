/* Turns a run into its result record. */
#ifndef RB_HARNESS_REPORT_H
#define RB_HARNESS_REPORT_H

#include "harness/run.h"

/* Unless the run has `finished`, its threads may still be at work, and only what is safe to read
 * is reported. Allocates nothing. */
void rb_report(const struct rb_run *run, const struct rb_verdict *verdict, bool finished,
               const char *allocator);

struct rb_field_name {
    const char *name, *label;
};

/* Adds p50, p99, p99.9 and the maximum, over the verbs whose bits are set. */
void rb_put_latency(struct rb_record *record, const struct rb_run *run, bool measured,
                    unsigned verbs, const struct rb_field_name names[4]);

#endif
