/* The memory that tested code can see lies at fixed addresses, so that code which compares or
 * hashes pointers does the same on every replay. All of it fits in the smallest 64-bit address
 * space. */
#ifndef RB_EXPLORE_ENGINE_ADDRESSES_H
#define RB_EXPLORE_ENGINE_ADDRESSES_H

#include <stdint.h>

enum rbx_area {
    RBX_HEAP_AREA = 1,
    RBX_OWNERS_AREA,
    RBX_BLOCKS_AREA,
    RBX_SCRATCH_AREA,
    RBX_EVENTS_AREA,
    RBX_STACKS_AREA, /* the last, as it is larger */
};

#define RBX_AREA(area) ((char *)((UINT64_C(1) << 37) + ((uint64_t)(area) << 32)))

#endif
