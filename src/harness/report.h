/* Turns a run into its result record. */
#ifndef RB_HARNESS_REPORT_H
#define RB_HARNESS_REPORT_H

#include "harness/state/run.h"

/* Unless the run has `finished`, its threads may still be at work, and only what is safe to read
 * is reported. Allocates nothing. */
void rb_report(const struct rb_run *run, const struct rb_verdict *verdict, bool finished,
               const char *allocator);

#endif
