/* The code under test, which is compiled with instrumentation: a structure and its scheme. */
#include RB_STRUCTURE_SOURCE

#include "reclaim/reclaim.h"
#include "structure/operation.h"

const struct rb_scheme *const rbx_tested_scheme = &rb_scheme;
const unsigned rbx_demanded_consumers = RB_DEMANDED_CONSUMERS;
