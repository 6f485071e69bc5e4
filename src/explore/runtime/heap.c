#include "explore/runtime/heap.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"

#define ARENA_SIZE ((size_t)32 << 20)
#define GRANULE ((size_t)16)
#define MAX_BLOCKS 60000

/* As a pointer, neither pattern can be followed. */
#define FRESH_BYTE 0xa8
#define FREED_BYTE 0xdc

static _Alignas(4096) char arena[ARENA_SIZE];
static uint16_t owners[ARENA_SIZE / GRANULE]; /* an index into blocks, or 0 */
static struct rbx_block blocks[MAX_BLOCKS];
static uint16_t free_blocks[MAX_BLOCKS];

static struct {
    size_t used, block_count, free_count, node_size;
    unsigned node_count;
    bool reuse;
    enum rbx_use others;
    uint32_t labels[RBX_MAX_FIBERS];
} heap;

void rbx_heap_reset(bool reuse)
{
    memset(owners, 0, heap.used / GRANULE * sizeof *owners);
    heap = (__typeof__(heap)){.block_count = 1, .reuse = reuse, .others = RBX_SCHEME};
}

void rbx_heap_expect(size_t node_size, enum rbx_use others)
{
    heap.node_size = node_size;
    heap.others = others;
}

void rbx_heap_label(uint32_t key)
{
    heap.labels[rbx_self()] = key;
}

static struct rbx_block *reused_block(size_t size, size_t alignment)
{
    for (size_t i = heap.free_count; i-- > 0;) {
        struct rbx_block *block = &blocks[free_blocks[i]];
        if (block->size == size && (uintptr_t)block->start % alignment == 0) {
            memmove(&free_blocks[i], &free_blocks[i + 1],
                    (--heap.free_count - i) * sizeof *free_blocks);
            return block;
        }
    }
    return NULL;
}

static struct rbx_block *new_block(size_t size, size_t alignment)
{
    size_t start = (heap.used + alignment - 1) / alignment * alignment;
    if (heap.block_count == MAX_BLOCKS || size > ARENA_SIZE || start + size + GRANULE > ARENA_SIZE)
        rbx_found(RBX_CRASH, "a few operations asked for more than %zu MiB or %d blocks",
                  ARENA_SIZE >> 20, MAX_BLOCKS);
    heap.used = start + (size / GRANULE + 1) * GRANULE;
    for (size_t granule = start / GRANULE; granule < heap.used / GRANULE; granule++)
        owners[granule] = (uint16_t)heap.block_count;
    blocks[heap.block_count] = (struct rbx_block){.start = arena + start, .size = size};
    return &blocks[heap.block_count++];
}

void *rbx_allocate(size_t size, size_t alignment)
{
    alignment = alignment > GRANULE ? alignment : GRANULE;
    struct rbx_block *block = reused_block(size, alignment);
    bool reused = block != NULL;
    block = reused ? block : new_block(size, alignment);
    block->freed = false;
    block->use = size == heap.node_size && alignment == GRANULE ? RBX_NODE : heap.others;
    if (block->use == RBX_NODE) {
        struct rbx_block before = *block;
        block->node_number = ++heap.node_count;
        block->key = heap.labels[rbx_self()];
        rbx_trace(RBX_NOTABLE, "allocates %s%s%s", rbx_block_name(block),
                  reused ? " at the address of " : "", reused ? rbx_block_name(&before) : "");
    }
    return memset(block->start, FRESH_BYTE, size);
}

void rbx_release(void *memory)
{
    struct rbx_block *block = rbx_block_at(memory);
    if (!memory)
        return;
    if (!block || block->start != memory)
        rbx_found(RBX_CRASH, "free() was given an address that malloc() did not return");
    if (block->use == RBX_NODE || block->freed)
        rbx_trace(RBX_NOTABLE, "frees %s", rbx_block_name(block));
    if (block->freed)
        rbx_found(RBX_DOUBLE_FREE, "%s was freed twice", rbx_block_name(block));
    block->freed = true;
    memset(memory, FREED_BYTE, block->size);
    if (heap.reuse)
        free_blocks[heap.free_count++] = (uint16_t)(block - blocks);
}

struct rbx_block *rbx_block_at(const volatile void *address)
{
    uintptr_t offset = (uintptr_t)address - (uintptr_t)arena;
    return offset < heap.used && owners[offset / GRANULE] ? &blocks[owners[offset / GRANULE]]
                                                          : NULL;
}

size_t rbx_live_blocks(bool nodes)
{
    size_t count = 0;
    for (size_t i = 1; i < heap.block_count; i++)
        count += !blocks[i].freed && (blocks[i].use == RBX_NODE) == nodes;
    return count;
}

const char *rbx_block_name(const struct rbx_block *block)
{
    static char names[4][48];
    static unsigned turn;
    if (!block || block->use != RBX_NODE)
        return !block ? "a variable" : block->use == RBX_SCHEME ? "the scheme" : "the structure";
    char *name = names[turn++ % RB_LENGTH(names)];
    snprintf(name, sizeof *names, block->key ? "node %u (key %" PRIu32 ")" : "node %u",
             block->node_number, block->key);
    return name;
}
