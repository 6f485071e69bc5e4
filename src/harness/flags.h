/* The flags that every benchmark binary shares. */
#ifndef RB_HARNESS_FLAGS_H
#define RB_HARNESS_FLAGS_H

#include "harness/state/run.h"

struct rb_config rb_config_parse(const struct rb_program *program, int argc, char **argv);

/* Fills in the defaults that depend on other settings. Returns only if the result can be run. */
void rb_config_complete(struct rb_config *config, const struct rb_program *program,
                        bool in_cluster);

#endif
