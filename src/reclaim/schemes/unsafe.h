/* Frees a node as soon as it is unlinked, as sequential code would. This is wrong on purpose:
 * another thread may be standing on the node. */
#include "reclaim/scheme.h"

static const struct rb_scheme rb_scheme = {
    .name = "unsafe",
    .summary = "frees a removed node at once, even under a reader",
    .unsafe = true,
    .retire = rb_node_free,
};
