/* --demo: one forced interleaving on the real structure and scheme, narrated step by step. Each
 * demonstration is a file in this folder, and a row in catalog.c. */
#ifndef RB_HARNESS_DEMO_DEMO_H
#define RB_HARNESS_DEMO_DEMO_H

#include "harness/state/run.h"

/* Exits, with 1 if the bug struck. */
_Noreturn void rb_demo_main(const struct rb_program *program, const struct rb_config *config);

#endif
