/* The counted allocator. Every node is one malloc() and one free(): a pool would hide from
 * Valgrind the very bugs that this project is here to show. A thread passes its own record. */
#ifndef RB_RECLAIM_ALLOC_H
#define RB_RECLAIM_ALLOC_H

#include <stdlib.h>

#include "reclaim/domain.h"
#include "reclaim/probe.h"
#include "sync/fail.h"

/* Makes `block`, of self->block_size bytes from malloc(), the next one that this thread uses.
 * This is how the prefill decides where nodes lie in memory. */
static inline void rb_stock_block(struct rb_thread *self, void *block)
{
    self->stock = block;
}

/* Frees the stocked block, if it was not used. */
static inline void rb_unstock(struct rb_thread *self)
{
    free(self->stock);
    self->stock = NULL;
}

static inline char *rb_block_malloc(size_t size)
{
    char *block = (char *)malloc(size);
    if (RB_UNLIKELY(!block))
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot allocate a node; try --max-memory");
    return block;
}

static inline void *rb_node_malloc(struct rb_thread *self)
{
    char *block = (char *)self->stock;
    if (RB_UNLIKELY(block))
        self->stock = NULL;
    else
        block = rb_block_malloc(self->block_size);
    rb_counter_add(&self->allocated, 1);
    return block + self->header_size;
}

/* For a domain whose nodes differ. */
static inline void *rb_node_malloc_sized(struct rb_thread *self, size_t size)
{
    char *block = rb_block_malloc(self->header_size + size);
    rb_counter_add(&self->allocated, 1);
    rb_counter_add(&self->bytes, (int64_t)(self->header_size + size));
    return block + self->header_size;
}

static inline struct rb_layout rb_layout_of(const struct rb_thread *self, const void *node)
{
    return self->layout_of ? self->layout_of(node) : self->domain->config.node;
}

static inline rb_link *rb_links_of(void *node, struct rb_layout layout)
{
    return (rb_link *)((char *)node + layout.first_link);
}

RB_SLOW_PATH int64_t rb_block_bytes(const struct rb_thread *self, const void *node)
{
    return (int64_t)(self->header_size + self->layout_of(node).size);
}

static inline void rb_count_garbage(struct rb_thread *self, const void *node)
{
    rb_counter_add(&self->garbage, 1);
    if (RB_UNLIKELY(self->layout_of))
        rb_counter_add(&self->garbage_bytes, rb_block_bytes(self, node));
}

/* Frees a node that was retired or discarded. */
static inline void rb_node_free(struct rb_thread *self, void *node)
{
    rb_counter_add(&self->freed, 1);
    rb_counter_add(&self->garbage, -1);
    if (RB_UNLIKELY(self->layout_of)) {
        int64_t bytes = rb_block_bytes(self, node);
        rb_counter_add(&self->bytes, -bytes);
        rb_counter_add(&self->garbage_bytes, -bytes);
    }
    if (RB_UNLIKELY(self->watch) && self->watch->intercept(self->watch, node))
        return;
    free((char *)node - self->header_size);
}

#endif
