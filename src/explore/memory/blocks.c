#include "explore/memory/blocks.h"

#include "explore/engine/finding.h"

#define HEAP_LIMIT ((size_t)256 << 20)

static const char too_much[] = "keeps more than the explorer's heap holds, 256 MiB or 2 "
                               "million blocks: without bound, perhaps";

struct rbx_region rbx_heap = {.area = RBX_HEAP_AREA, .limit = HEAP_LIMIT, .excess = too_much};

size_t rbx_node_header_size;
const struct rbx_block *rbx_last_allocated[RBX_MAX_FIBERS];
RBX_PER_FIBER(rbx_last_allocated);

/* For each granule of the heap, the number of its block, or 0. */
static struct rbx_region owners = {
    .area = RBX_OWNERS_AREA, .limit = HEAP_LIMIT, .excess = too_much};
static struct rbx_region blocks = {
    .area = RBX_BLOCKS_AREA, .limit = 2000000 * sizeof(struct rbx_block), .excess = too_much};

void rbx_blocks_reset(void)
{
    rbx_heap.used = owners.used = blocks.used = 0;
}

struct rbx_block *rbx_blocks(size_t *count)
{
    *count = blocks.used / sizeof(struct rbx_block);
    return (struct rbx_block *)RBX_AREA(RBX_BLOCKS_AREA);
}

static char *extend_heap(size_t size, uint32_t owner)
{
    uint32_t *granules = rbx_region_take(&owners, size / RBX_GRANULE * sizeof owner);
    for (size_t i = 0; i < size / RBX_GRANULE; i++)
        granules[i] = owner;
    return rbx_region_take(&rbx_heap, size);
}

struct rbx_block *rbx_new_block(size_t size, size_t alignment, const struct rbx_block *predecessor)
{
    if (size > HEAP_LIMIT || alignment > HEAP_LIMIT)
        rbx_unsupported("%s", too_much);
    struct rbx_block *block = rbx_region_take(&blocks, sizeof *block);
    *block = (struct rbx_block){.size = size, .predecessor = predecessor};
    uint32_t owner = (uint32_t)(blocks.used / sizeof *block);
    size_t room =
        (size / RBX_GRANULE + 1) * RBX_GRANULE; /* so that a pointer to its end is its own */
    if (predecessor) {
        block->start = predecessor->start;
        uint32_t *granules = (uint32_t *)RBX_AREA(RBX_OWNERS_AREA) +
                             (size_t)(block->start - RBX_AREA(RBX_HEAP_AREA)) / RBX_GRANULE;
        for (size_t i = 0; i < room / RBX_GRANULE; i++)
            granules[i] = owner;
    } else {
        extend_heap(-rbx_heap.used % alignment, 0);
        block->start = extend_heap(room, owner);
    }
    rbx_last_allocated[rbx_self()] = block;
    return block;
}
