/* A sequential stack behind one lock, of three kinds.
 *
 * spinlock: readers and writers alike take one mutex. It spins briefly, then sleeps.
 * rwlock:   readers share the lock, but each still writes to its one cache line.
 * brlock:   a "big reader" lock. A reader takes a mutex of its own, on a line of its own; a writer
 *           takes everyone's, in order. */
#ifndef RB_STACK_LOCKED_H
#define RB_STACK_LOCKED_H

#include <pthread.h>

#include "stack/node.h"
#include "sync/lock.h"

enum lock_kind { SPINLOCK, RWLOCK, BRLOCK };
enum access { READ, WRITE };

struct reader_lock {
    RB_OWN_LINE rb_mutex mutex;
};

struct locked_stack {
    struct stack stack;
    enum lock_kind kind;
    unsigned threads;
    rb_mutex mutex;
    pthread_rwlock_t rwlock;
    struct reader_lock readers[];
};

static inline void lock_stack(struct rb_thread *self, struct locked_stack *locked, enum access how)
{
    if (locked->kind == SPINLOCK)
        rb_lock(&locked->mutex);
    else if (locked->kind == RWLOCK)
        (how == READ ? pthread_rwlock_rdlock : pthread_rwlock_wrlock)(&locked->rwlock);
    else if (how == READ)
        rb_lock(&locked->readers[self->index].mutex);
    else
        for (unsigned i = 0; i < locked->threads; i++)
            rb_lock(&locked->readers[i].mutex);
}

static inline void unlock_stack(struct rb_thread *self, struct locked_stack *locked,
                                enum access how)
{
    if (locked->kind == SPINLOCK)
        rb_unlock(&locked->mutex);
    else if (locked->kind == RWLOCK)
        pthread_rwlock_unlock(&locked->rwlock);
    else if (how == READ)
        rb_unlock(&locked->readers[self->index].mutex);
    else
        for (unsigned i = locked->threads; i-- > 0;)
            rb_unlock(&locked->readers[i].mutex);
}

static void locked_push(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    rb_enter(self);
    struct node *node = new_node(self, key, value);
    lock_stack(self, instance, WRITE);
    link_on_top(self, instance, node);
    unlock_stack(self, instance, WRITE);
    rb_leave(self);
}

static bool locked_pop(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct stack *stack = instance;
    rb_enter(self);
    lock_stack(self, instance, WRITE);
    struct node *top = load_top(self, stack);
    if (top)
        rb_store(self, &stack->top, rb_peek(&top->next));
    unlock_stack(self, instance, WRITE);
    return finish_pop(self, top, key, value);
}

/* The lock keeps every node linked, so the walk needs no guards. */
static bool locked_search(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    rb_enter(self);
    lock_stack(self, instance, READ);
    struct node *node = load_top(self, instance);
    while (node && node->key != key)
        node = rb_node(rb_peek(&node->next));
    bool found = report_match(node, value);
    unlock_stack(self, instance, READ);
    rb_leave(self);
    return found;
}

static void *locked_create(enum lock_kind kind, unsigned threads)
{
    struct locked_stack *locked = rb_zalloc(sizeof *locked + threads * sizeof *locked->readers);
    locked->kind = kind;
    locked->threads = threads;
    pthread_rwlock_init(&locked->rwlock, NULL);
    return locked;
}

static void *spinlock_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return locked_create(SPINLOCK, 0);
}

static void *rwlock_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return locked_create(RWLOCK, 0);
}

static void *brlock_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self;
    return locked_create(BRLOCK, sizing.threads);
}

#endif
