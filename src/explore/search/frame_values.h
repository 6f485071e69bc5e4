/* A set of the registers and the bytes of one frame. */
#ifndef RB_EXPLORE_SEARCH_FRAME_VALUES_H
#define RB_EXPLORE_SEARCH_FRAME_VALUES_H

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

#endif
