/* What a function of the tested code will never use again, once one of its calls returns. A loop
 * that waits leaves each value that it has read in a register or a local, and is in the same state
 * all the same if those are dead. */
#ifndef RB_EXPLORE_SEARCH_DEAD_VALUES_H
#define RB_EXPLORE_SEARCH_DEAD_VALUES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { RBX_FRAME_BYTES = 512, RBX_REGISTERS = 16, RBX_KEPT_REGISTERS = 5, RBX_RESULT_REGISTER = 0 };

/* Bit i of the bytes stands for the one at RBX_FRAME_BYTES - i below the frame pointer. */
struct rbx_values {
    uint64_t bytes[RBX_FRAME_BYTES / 64];
    uint64_t registers;
};

/* From so far below the frame pointer, upwards. */
static inline void rbx_add_bytes(struct rbx_values *values, long below, long count)
{
    for (long bit = below > RBX_FRAME_BYTES ? 0 : RBX_FRAME_BYTES - below;
         bit < RBX_FRAME_BYTES - below + count && bit < RBX_FRAME_BYTES; bit++)
        values->bytes[bit / 64] |= UINT64_C(1) << bit % 64;
}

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
