/* The memory of the tested code, as a whole. */
#ifndef RB_EXPLORE_MEMORY_MEMORY_H
#define RB_EXPLORE_MEMORY_MEMORY_H

#include <stdbool.h>

/* Call it first in each schedule. For `reuse`, see heap.h. */
void rbx_memory_reset(bool reuse);

#endif
