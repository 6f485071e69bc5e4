/* The code under test, as one instrumented unit: the structure, its scheme, and what they use. */
#include RB_STRUCTURE_SOURCE

#include "reclaim/domain.c"
#include "reclaim/limbo.c"
#include "reclaim/reclaim.h"

const struct rb_scheme *const rbx_tested_scheme = &rb_scheme;
