/* One function of the tested code, decoded as far as is needed to tell which values it may still
 * use. Only x86-64 is known. */
#ifndef RB_EXPLORE_SEARCH_MACHINE_CODE_H
#define RB_EXPLORE_SEARCH_MACHINE_CODE_H

#include "explore/search/frame_values.h"

struct rbx_operation {
    const uint8_t *code, *next;
    const uint8_t *target; /* of a jump, or of a call; or NULL */
    bool is_call, jumps, is_padding, goes_on;
    bool calls_an_access; /* see struct rbx_call_site */
    struct rbx_values reads, overwrites;
    int pointer; /* it takes the address that lies so far below the frame pointer; or 0 */
};

struct rbx_function {
    struct rbx_operation *operations; /* by address */
    size_t count;
    bool uses_stack_pointer; /* for more than calls, and for saving registers */
    uint16_t kept_registers; /* that it uses, and so has saved just below the frame pointer */
    bool hides_its_frame;    /* it gets at its frame in a way that we do not follow */
};

/* From an address near its start. Returns false if it cannot be read. The caller frees the
 * operations. */
bool rbx_decode_function(const uint8_t *start, struct rbx_function *function);

/* Where a function that begins with pushes has put each register: in words below its return
 * address, or 0. */
void rbx_find_pushes(const uint8_t *start, uint8_t pushed_at[RBX_REGISTERS]);

#endif
