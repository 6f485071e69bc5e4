/* The scheme for bin/ltqueue-announce: none at all. The queue protects its one dangerous read by
 * the paper's protocol (see lane.h), and retires a node only when it can be freed. */
#include "reclaim/scheme.h"

static const struct rb_scheme rb_scheme = {
    .name = "announce",
    .summary = "the paper's own: an announced node is held back, and others are freed at once",
    .left_to_structure = true,
    .retire = rb_node_free,
};
