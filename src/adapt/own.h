/* The scheme in the name of a plain structure, which frees its own memory, or does not. */
#include "adapt/census.h"
#include "reclaim/scheme.h"

static const struct rb_scheme rb_scheme = {
    .name = "own",
    .summary = "whatever the structure does with malloc() and free(), or new and delete",
    .left_to_structure = true,
#ifndef RB_EXPLORED
    .count = rb_census_totals,
#endif
};
