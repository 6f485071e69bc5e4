/* Which CPU each worker runs on, under --pin and --placement. */
#ifndef RB_HARNESS_PINNING_H
#define RB_HARNESS_PINNING_H

#include "harness/state/run.h"

/* Before any thread is started. Exits if --placement cannot be had. */
void rb_plan_pinning(struct rb_run *run);

/* In the worker's own thread. */
void rb_pin_worker(const struct rb_worker *worker);

/* The CPU of each worker, such as "0 8 2 10"; or NULL without --placement. It allocates nothing. */
const char *rb_placed_on(const struct rb_run *run);

#endif
