/* Which demonstrations a binary has, and on which of its variants. */
#ifndef RB_HARNESS_DEMO_CATALOG_H
#define RB_HARNESS_DEMO_CATALOG_H

#include "harness/demo/stage.h"

/* The choices of --demo. Some may yet be refused, with the reason. */
const struct rb_choice *rb_demo_choices(const struct rb_program *program);

/* Exits with 2 if it cannot run on this scheme, or on the chosen variant. */
const struct rb_demo *rb_chosen_demo(const struct rb_program *program,
                                     const struct rb_config *config);

/* For --describe: the choices that can run; and a JSON array of each on each variant that has it,
 * with whether it is meant to strike there. The caller frees the array. */
const struct rb_choice *rb_runnable_demos(const struct rb_program *program);
char *rb_demo_runs(const struct rb_program *program);

#endif
