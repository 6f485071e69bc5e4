/* No reclamation: a removed node is forgotten. Nothing is ever freed under a reader, so it is safe,
 * and it is the throughput that the other schemes are measured against. */
#include "reclaim/scheme.h"

static const struct rb_scheme rb_scheme = {
    .name = "none",
    .summary = "never frees a removed node",
    .leaks = true,
};
