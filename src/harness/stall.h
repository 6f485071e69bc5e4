/* --stall: one more thread starts a real read, and falls asleep on the first node that it loads,
 * with whatever guards and locks it holds there. It wakes early if the run ends. Under --scan, the
 * read is a scan.
 *
 * The conductor makes these calls. Without --stall they do nothing. */
#ifndef RB_HARNESS_STALL_H
#define RB_HARNESS_STALL_H

#include "harness/state/run.h"

/* Returns the watch for the run's domain. */
struct rb_watch *rb_stall_prepare(struct rb_run *run);

/* With no --stall-at, the reader is in place when this returns. */
void rb_stall_start(struct rb_run *run);
void rb_stall_finish(struct rb_run *run);

#endif
