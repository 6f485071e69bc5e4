/* Names for memory, in the words of the source. They are slow, and so only for a schedule that is
 * traced; otherwise each is "memory". A name lasts for the next few calls. */
#ifndef RB_EXPLORE_MEMORY_NAMES_H
#define RB_EXPLORE_MEMORY_NAMES_H

#include "explore/memory/blocks.h"

/* Where a scheme keeps its shared state and its threads': `count` parts of `size`, `spacing` apart.
 */
struct rbx_scheme_state {
    const char *start;
    size_t size, spacing, count;
};

extern struct rbx_scheme_state rbx_scheme_states[2];

/* Whether the scheme allocated it for itself. */
bool rbx_is_schemes(const struct rbx_block *block);

/* "node C (key 5)" and the like. */
const char *rbx_block_name(const struct rbx_block *block);

/* "next", or nothing if it is not known. */
const char *rbx_field_name(const struct rbx_block *block, size_t offset, size_t size);

/* "`next` of node C (key 5)", "`table.size`" and the like. */
const char *rbx_name_of(const volatile void *address, size_t size);

/* " -> node C" for a link, and " = 7" for anything else. */
const char *rbx_value_name(__uint128_t value, size_t size);

#endif
