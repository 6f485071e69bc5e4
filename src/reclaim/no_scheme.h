/* For a program that retires no memory, and so has no scheme in its name. */
#include "reclaim/scheme.h"

static const struct rb_scheme rb_scheme = {.left_to_structure = true, .retire = rb_node_free};
