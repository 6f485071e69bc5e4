/* The course of a run: prefill, timed window, audit, teardown. */
#ifndef RB_HARNESS_CONDUCTOR_H
#define RB_HARNESS_CONDUCTOR_H

void rb_conduct(void *run);

#endif
