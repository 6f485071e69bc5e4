/* Turns a run into its result record. */
#ifndef RB_HARNESS_REPORT_H
#define RB_HARNESS_REPORT_H

#include "harness/state/run.h"

/* Unless the run has `finished`, its threads may still be at work, and only what is safe to read
 * is reported. Neither call allocates. */
void rb_report_figures(struct rb_record *record, const struct rb_run *run, bool finished,
                       const char *allocator);

/* Completes the record and prints it. The run's heap may have been freed in between. */
void rb_report_verdict(struct rb_record *record, const struct rb_run *run, bool finished,
                       const struct rb_verdict *verdict);

#endif
