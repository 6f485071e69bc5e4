/* Removing an element from the middle, for --demo remove-race. No benchmark does it.
 *
 * A pop is safe with one compare-and-swap because every change is to one word, `top`. A removal
 * swaps the link of the node before, and that swap cannot tell whether the node before is still in
 * the stack, or whether the node after is. So it is right only under a lock. Without one it takes
 * two swaps, of which the first marks the node's own link: see lockfree-list/list.h. */
#ifndef RB_STACK_REMOVE_H
#define RB_STACK_REMOVE_H

#include "stack/locked.h"
#include "structure/lesson.h"

/* The node, the one before it and the one after. */
enum { REMOVAL_GUARDS = 3 };

static inline bool unlink_by_one_swap(struct rb_thread *self, struct stack *stack, rb_key key)
{
    rb_link *link = &stack->top;
    for (unsigned turn = 0;; turn++) {
        struct node *node = rb_node(rb_load(self, turn % REMOVAL_GUARDS, link));
        if (!node)
            return false;
        if (node->key != key) {
            link = &node->next;
            continue;
        }
        rb_ref next = rb_load(self, (turn + 1) % REMOVAL_GUARDS, &node->next);
        if (rb_cas(self, link, rb_ref_to(node), next)) {
            rb_retire(self, node);
            return true;
        }
        link = &stack->top;
    }
}

/* Wrong on purpose. */
static bool racy_remove(struct rb_thread *self, void *instance, rb_key key)
{
    rb_enter(self);
    bool removed = unlink_by_one_swap(self, instance, key);
    rb_leave(self);
    return removed;
}

static bool locked_remove(struct rb_thread *self, void *instance, rb_key key)
{
    rb_enter(self);
    lock_stack(self, instance, WRITE);
    bool removed = unlink_by_one_swap(self, instance, key);
    unlock_stack(self, instance, WRITE);
    rb_leave(self);
    return removed;
}

static bool keeps_writers_out(void *instance)
{
    struct locked_stack *locked = instance;
    if (locked->kind == RWLOCK) {
        if (pthread_rwlock_trywrlock(&locked->rwlock) != 0)
            return true;
        pthread_rwlock_unlock(&locked->rwlock);
        return false;
    }
    rb_mutex *first = locked->kind == SPINLOCK ? &locked->mutex : &locked->readers[0].mutex;
    if (!rb_try_lock(first))
        return true;
    rb_unlock(first);
    return false;
}

static const struct rb_lesson racy_removal = {.remove = racy_remove};
static const struct rb_lesson locked_removal = {.remove = locked_remove,
                                                .keeps_writers_out = keeps_writers_out};

#endif
