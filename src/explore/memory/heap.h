/* The allocator of the tested code. It lays blocks out the same way every time, and orders nothing
 * between the threads that use it. */
#ifndef RB_EXPLORE_MEMORY_HEAP_H
#define RB_EXPLORE_MEMORY_HEAP_H

#include "explore/memory/blocks.h"

/* If `reuse`, a freed block is the next of its size to be handed out, so ABA can happen. If not, it
 * stays free, so that every use after free is seen. */
void rbx_heap_reset(bool reuse);

/* From now on, new blocks of `node_size` are nodes, and the others have this use. Past
 * set-up it is only a guess, for the strategy; names.h knows better. */
void rbx_heap_expect(size_t node_size, enum rbx_use others);
void rbx_heap_expect_node(size_t node_size);

/* Labels the nodes that the calling fiber allocates. */
void rbx_heap_label(struct rbx_label label);

void *rbx_allocate(size_t size, size_t alignment);
void rbx_release(void *memory);

/* The structure hands this node to the scheme. */
void rbx_retire(const void *node);

#endif
