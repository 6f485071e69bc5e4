#include "explore/memory/heap.h"

#include <malloc.h>
#include <stdlib.h>

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/engine/warnings.h"
#include "explore/memory/names.h"
#include "explore/memory/ordering.h"
#include "explore/memory/unset.h"

/* As a pointer, it cannot be followed. */
#define FREED_BYTE 0xdc

/* Past this size, or so many blocks, every schedule reuses the block that has been free longest. */
#define CROWDED ((size_t)64 << 20)
#define MANY_BLOCKS 200000

enum { REMEMBERED = 64, QUEUES = 1024 };

static struct {
    size_t node_size, free_count;
    unsigned counts[RBX_SCHEME + 1];
    bool reuse, is_crowded;
    struct queue {
        struct rbx_block *first, *last;
    } * queues; /* of freed blocks, by size */
    enum rbx_use others;
} heap;

static struct rbx_label labels[RBX_MAX_FIBERS];
RBX_PER_FIBER(labels);

static struct rbx_block *freed[REMEMBERED]; /* the latest, as a ring; NULL once taken again */

void rbx_heap_reset(bool reuse)
{
    rbx_blocks_reset();
    heap =
        (__typeof__(heap)){.node_size = SIZE_MAX, .reuse = reuse && !rbx_trimmed(RBX_TRIM_REUSE)};
}

void rbx_heap_expect(size_t node_size, enum rbx_use others)
{
    heap.node_size = node_size;
    heap.others = others;
}

void rbx_heap_expect_node(size_t node_size)
{
    heap.node_size = node_size;
}

void rbx_heap_label(struct rbx_label label)
{
    labels[rbx_self()] = label;
}

static struct rbx_block *take_freed(size_t size, size_t alignment)
{
    if (!heap.reuse)
        return NULL;
    for (size_t back = 1; back <= heap.free_count && back <= REMEMBERED; back++) {
        struct rbx_block **slot = &freed[(heap.free_count - back) % REMEMBERED], *block = *slot;
        if (block && block->size == size && (uintptr_t)block->start % alignment == 0) {
            *slot = NULL;
            return block;
        }
    }
    return NULL;
}

static bool is_crowded(void)
{
    size_t count;
    rbx_blocks(&count);
    return rbx_heap.used >= CROWDED || count >= MANY_BLOCKS;
}

static struct queue *queue_for(size_t size)
{
    size_t size_of_all = QUEUES * sizeof *heap.queues;
    if (!heap.queues)
        heap.queues = memset(rbx_take_scratch(size_of_all), 0, size_of_all);
    return &heap.queues[size / RBX_GRANULE % QUEUES];
}

static void queue_up(struct rbx_block *block)
{
    struct queue *queue = queue_for(block->size);
    *(queue->first ? &queue->last->next_freed : &queue->first) = block;
    queue->last = block;
}

/* Its record serves again too, so that a long schedule needs no more and more of them. */
static struct rbx_block *recycle(size_t size, size_t alignment)
{
    struct queue *queue = queue_for(size);
    for (unsigned tries = 0; queue->first && tries < REMEMBERED; tries++) {
        struct rbx_block *block = queue->first;
        queue->first = block->next_freed;
        block->next_freed = NULL;
        if (block->size / RBX_GRANULE == size / RBX_GRANULE &&
            (uintptr_t)block->start % alignment == 0) {
            *block = (struct rbx_block){.start = block->start, .size = size};
            rbx_last_allocated[rbx_self()] = block;
            return block;
        }
        queue_up(block);
    }
    return NULL;
}

static struct rbx_block *find_room(size_t size, size_t alignment)
{
    if (!heap.is_crowded && is_crowded()) {
        size_t count;
        struct rbx_block *blocks = rbx_blocks(&count);
        heap.is_crowded = true;
        for (struct rbx_block *block = blocks; block < blocks + count; block++)
            if (block->freed && rbx_block_at(block->start) == block)
                queue_up(block);
    }
    if (!heap.is_crowded)
        return rbx_new_block(size, alignment, take_freed(size, alignment));
    struct rbx_block *block = recycle(size, alignment);
    return block ? block : rbx_new_block(size, alignment, NULL);
}

static void narrate(const struct rbx_block *block, enum rbx_deed deed, const char *verb)
{
    const struct rbx_block *other = deed == RBX_ALLOCATE_DEED ? block->predecessor : NULL;
    if (!rbx_trace_is_recording())
        return;
    struct rbx_entry *entry =
        rbx_trace_add(RBX_NOTABLE, "%s %s%s%s", verb, rbx_block_name(block),
                      other ? " at the address of " : "", other ? rbx_block_name(other) : "");
    entry->in_scheme = rbx_is_schemes(block);
    entry->block = block;
    entry->deed = deed;
}

/* Our schemes allocate by rb_malloc(), whose stand-in aligns to a cache line. */
static enum rbx_use use_for(size_t size, size_t alignment)
{
    if (alignment == RB_CACHE_LINE || heap.others == RBX_BLOCK)
        return heap.others;
    return size == heap.node_size       ? RBX_NODE
           : heap.node_size == SIZE_MAX ? heap.others
                                        : RBX_STRUCTURE;
}

void *rbx_allocate(size_t size, size_t alignment)
{
    alignment = alignment > RBX_GRANULE ? alignment : RBX_GRANULE;
    rbx_tick();
    struct rbx_block *block = find_room(size, alignment);
    block->use = use_for(size, alignment);
    block->number =
        ++heap.counts[block->use == RBX_SCHEME && heap.node_size != SIZE_MAX ? RBX_STRUCTURE
                                                                             : block->use];
    block->allocated_step = rbx_result.steps;
    block->label = labels[rbx_self()];
    block->allocator = rbx_self();
    block->allocated_at = rbx_time_of(rbx_self());
    block->allocation = rbx_here();
    block->place_key = rbx_place_key();
    rbx_effect();
    if (RB_UNLIKELY(rbx_tracing))
        narrate(block, RBX_ALLOCATE_DEED, "allocates");
    rbx_fill_block(block);
    return block->start;
}

/* The C library allocates some results by itself, as asprintf() does. */
static void release_foreign(void *memory)
{
    uintptr_t from_heap = (uintptr_t)memory - (uintptr_t)RBX_AREA(RBX_HEAP_AREA);
    if (from_heap < rbx_heap.limit || rbx_stack_owner(memory) < RBX_MAX_FIBERS ||
        rbx_place_among_statics(memory)) {
        rbx_note(rbx_here(), "frees it");
        rbx_found(RBX_CRASH, "free() was given %s, which malloc() did not return",
                  rbx_name_of(memory, 1));
    }
    size_t size = malloc_usable_size(memory);
    rbx_check_access(memory, size, RBX_FREE | RBX_WRITE | RBX_PLAIN);
    rbx_forget_accesses(memory, size);
    rbx_forget_locations(memory, size);
    free(memory);
}

void rbx_release(void *memory)
{
    if (!memory)
        return;
    struct rbx_block *block = rbx_block_at(memory);
    if (block && block->use != RBX_SCHEME && rbx_schedule.tolerate_races) {
        rbx_step(memory, RBX_PASSES);
        block = rbx_block_at(memory);
    }
    rbx_effect();
    if (!block || block->start != memory) {
        release_foreign(memory);
        return;
    }
    if (block->freed) {
        narrate(block, RBX_FREE_DEED, "frees, AGAIN,");
        rbx_story.block = block;
        rbx_note(block->release, "frees it");
        rbx_note(rbx_here(), "frees it again");
        rbx_found(RBX_DOUBLE_FREE, "%s was freed twice", rbx_block_name(block));
    }
    bool had_raced = rbx_result.raced;
    if (!rbx_alone)
        rbx_model->access_bytes(memory, block->size, true);
    rbx_check_access(memory, block->size, RBX_FREE | RBX_WRITE | RBX_PLAIN);
    rbx_forget_accesses(memory, block->size);
    rbx_forget_locations(memory, block->size);
    if (RB_UNLIKELY(rbx_tracing) && rbx_result.raced == had_raced)
        narrate(block, RBX_FREE_DEED, "frees");
    block->freed = true;
    block->release = rbx_here();
    memset(memory, FREED_BYTE, block->size);
    freed[heap.free_count++ % REMEMBERED] = block;
    if (heap.is_crowded)
        queue_up(block);
}

void rbx_retire(const void *node)
{
    struct rbx_block *block = rbx_block_at(node);
    if (!block)
        return;
    if (RB_UNLIKELY(rbx_tracing))
        narrate(block, RBX_RETIRE_DEED, block->retired ? "retires, AGAIN," : "retires");
    if (block->retired) {
        rbx_note(block->retirement, "retires it");
        rbx_note(rbx_here(), "retires it again");
        rbx_found(RBX_DOUBLE_FREE, "%s was retired twice, so it would be freed twice",
                  rbx_block_name(block));
    }
    block->retired = true;
    block->retirement = rbx_here();
}
