/* Creates the structure, and fills it before the workers start. */
#ifndef RB_HARNESS_PREFILL_H
#define RB_HARNESS_PREFILL_H

#include "harness/state/run.h"

void rb_prefill(struct rb_run *run);

#endif
