/* The blocks of the tested code's heap: which one an address is in, and what has happened to it. */
#ifndef RB_EXPLORE_MEMORY_BLOCKS_H
#define RB_EXPLORE_MEMORY_BLOCKS_H

#include "explore/engine/region.h"
#include "explore/engine/site.h"
#include "explore/engine/strategy.h"

#define RBX_GRANULE ((size_t)16)

enum rbx_use {
    RBX_BLOCK, /* of a program, where nothing more is known */
    RBX_NODE,
    RBX_STRUCTURE, /* its header, or anything else that it allocates */
    RBX_SCHEME,
};

/* The element that an operation was adding when it allocated a block; 0 for what is not known. */
struct rbx_label {
    uint32_t key;
    uint32_t owner, value; /* a value may begin with its producer's number */
};

struct rbx_block {
    char *start;
    size_t size;
    enum rbx_use use;
    bool retired, freed;
    bool is_founding; /* it was made with the structure */
    const char *role; /* "head" and the like, or NULL */
    unsigned number;  /* among those of its use, counting from 1 */
    struct rbx_label label;
    unsigned allocator; /* a fiber, and its time */
    uint32_t allocated_at;
    uint32_t place_key; /* of its allocation: see engine/warnings.h */
    uint64_t allocated_step;
    rbx_site allocation, retirement, release;
    const struct rbx_block *predecessor; /* at the same address */
    struct rbx_block *next_freed;
    const struct rbx_block *moved_from; /* by realloc() */
};

extern struct rbx_region rbx_heap;
extern const struct rbx_block *rbx_last_allocated[RBX_MAX_FIBERS];

/* How many bytes at the start of a node's block are the scheme's. */
extern size_t rbx_node_header_size;

/* The latest block to have held the address, or NULL. */
static inline struct rbx_block *rbx_block_at(const volatile void *address)
{
    uintptr_t offset = (uintptr_t)address - (uintptr_t)RBX_AREA(RBX_HEAP_AREA);
    if (offset >= rbx_heap.used)
        return NULL;
    uint32_t owner = ((uint32_t *)RBX_AREA(RBX_OWNERS_AREA))[offset / RBX_GRANULE];
    return owner ? (struct rbx_block *)RBX_AREA(RBX_BLOCKS_AREA) + owner - 1 : NULL;
}

/* A link may carry marks below the address, and a tally above it. */
static inline struct rbx_block *rbx_block_linked_by(uint64_t link)
{
    return rbx_block_at((void *)(uintptr_t)(link << 16 >> 16));
}

/* A step, with what a strategy may want to know of the memory that it is on. */
static inline struct rbx_step rbx_step_on(const volatile void *address, enum rbx_action action)
{
    const struct rbx_block *block = rbx_block_at(address);
    if (!block)
        return (struct rbx_step){.address = address, .action = action};
    bool is_new = action == RBX_WRITES && block == rbx_last_allocated[rbx_self()];
    return (struct rbx_step){address, action, block->use == RBX_SCHEME || is_new, block->retired};
}

void rbx_blocks_reset(void);

/* A new block: in the place of `predecessor`, or if that is NULL, after all the others. */
struct rbx_block *rbx_new_block(size_t size, size_t alignment, const struct rbx_block *predecessor);

/* All of this schedule's, in the order they were made. */
struct rbx_block *rbx_blocks(size_t *count);

#endif
