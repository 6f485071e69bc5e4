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

static inline void *rb_node_malloc(struct rb_thread *self)
{
    char *block = (char *)self->stock;
    if (RB_UNLIKELY(block))
        self->stock = NULL;
    else if (RB_UNLIKELY(!(block = (char *)malloc(self->block_size))))
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot allocate a node; try --max-memory");
    rb_counter_add(&self->allocated, 1);
    return block + self->header_size;
}

/* Frees a node that was retired or discarded. */
static inline void rb_node_free(struct rb_thread *self, void *node)
{
    rb_counter_add(&self->freed, 1);
    rb_counter_add(&self->garbage, -1);
    if (RB_UNLIKELY(self->watch) && self->watch->intercept(self->watch, node))
        return;
    free((char *)node - self->header_size);
}

#endif
