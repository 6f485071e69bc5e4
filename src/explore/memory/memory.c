#include "explore/memory/memory.h"

#include "explore/memory/heap.h"
#include "explore/memory/plain.h"

void rbx_memory_reset(bool reuse)
{
    rbx_scratch.used = 0;
    rbx_shadow_reset();
    rbx_locations_reset();
    rbx_ordering_reset();
    rbx_plain_reset();
    rbx_heap_reset(reuse);
}
