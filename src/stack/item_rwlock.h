/* A reader-writer lock in every element, taken hand over hand from the top.
 *
 * A pop must write-lock the node it removes, so it cannot overtake a search. A search therefore
 * sees the stack as it was when it held the lock on `top`. */
#ifndef RB_STACK_ITEM_RWLOCK_H
#define RB_STACK_ITEM_RWLOCK_H

#include <pthread.h>

#include "stack/locked.h"

/* Only this variant's nodes are this large. */
struct locked_node {
    struct node node;
    pthread_rwlock_t lock;
};

static inline pthread_rwlock_t *lock_of(struct node *node)
{
    return &((struct locked_node *)node)->lock;
}

static void item_push(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct locked_stack *head = instance;
    rb_enter(self);
    struct node *node = new_node(self, key, value);
    pthread_rwlock_init(lock_of(node), NULL);
    pthread_rwlock_wrlock(&head->rwlock);
    link_on_top(self, &head->stack, node);
    pthread_rwlock_unlock(&head->rwlock);
    rb_leave(self);
}

static bool item_pop(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct locked_stack *head = instance;
    rb_enter(self);
    pthread_rwlock_wrlock(&head->rwlock);
    struct node *top = load_top(self, &head->stack);
    if (top) {
        /* This waits for the readers on the node. No more can arrive, since we hold the head. */
        pthread_rwlock_wrlock(lock_of(top));
        rb_store(self, &head->stack.top, rb_peek(&top->next));
        pthread_rwlock_unlock(lock_of(top));
        pthread_rwlock_destroy(lock_of(top));
    }
    pthread_rwlock_unlock(&head->rwlock);
    return finish_pop(self, top, key, value);
}

static bool item_search(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    struct locked_stack *head = instance;
    pthread_rwlock_t *held = &head->rwlock;
    rb_enter(self);
    pthread_rwlock_rdlock(held);
    struct node *node = load_top(self, &head->stack);
    for (; node; node = rb_node(rb_peek(&node->next))) {
        pthread_rwlock_rdlock(lock_of(node));
        pthread_rwlock_unlock(held);
        held = lock_of(node);
        if (node->key == key)
            break;
    }
    bool found = report_match(node, value);
    pthread_rwlock_unlock(held);
    rb_leave(self);
    return found;
}

#endif
