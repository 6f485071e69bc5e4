/* The heap of the code under test. It knows which block any address is in and whether that block
 * is free, and it lays blocks out the same way every time. */
#ifndef RB_EXPLORE_HEAP_H
#define RB_EXPLORE_HEAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum rbx_use {
    RBX_NODE,
    RBX_STRUCTURE, /* its header, or anything else that it allocates */
    RBX_SCHEME,
};

struct rbx_block {
    char *start;
    size_t size;
    enum rbx_use use;
    bool freed;
    unsigned node_number; /* counting from 1 */
    uint32_t key;         /* of the operation that allocated it, or 0 */
};

/* If `reuse`, a freed block is the next of its size to be handed out, so ABA can happen. If not, it
 * stays free, so that every use after free is seen. */
void rbx_heap_reset(bool reuse);

/* From now on, new blocks of `node_size` are nodes, and the others have this use. */
void rbx_heap_expect(size_t node_size, enum rbx_use others);

/* Labels the nodes that the calling fiber allocates. */
void rbx_heap_label(uint32_t key);

void *rbx_allocate(size_t size, size_t alignment);
void rbx_release(void *memory);

/* NULL for an address that is in no block. */
struct rbx_block *rbx_block_at(const volatile void *address);

size_t rbx_live_blocks(bool nodes);

/* "node 3 (key 5)" and the like, in a buffer that lasts for the next few calls. */
const char *rbx_block_name(const struct rbx_block *block);

#endif
