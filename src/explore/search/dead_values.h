/* What a function of the tested code will never use again, once one of its calls returns. A loop
 * that waits leaves each value that it has read in a register or a local, and is in the same state
 * all the same if those are dead. */
#ifndef RB_EXPLORE_SEARCH_DEAD_VALUES_H
#define RB_EXPLORE_SEARCH_DEAD_VALUES_H

#include "explore/search/frame_values.h"

struct rbx_call_site {
    const void *returns_to;
    struct rbx_values dead;
    bool calls_an_access; /* so a step has all of its arguments, which may come from dead values */
    uint8_t pushed_at[RBX_REGISTERS]; /* by the function that it calls: see machine_code.h */
};

/* `inside` is an address near the start of the function. Where nothing is known, nothing is dead.
 */
const struct rbx_call_site *rbx_call_site(const void *returns_to, const void *inside);

#endif
