/* Treiber's stack: push and pop each swing `top` with one compare-and-swap.
 *
 * There is no version tag. A pop reads top = A and A.next = B, then swaps A for B. That would be
 * wrong if A had been popped and a new node pushed at A's address (ABA), but the pop holds A in a
 * guard, so a safe scheme cannot free A and its address cannot come back. */
#ifndef RB_STACK_LOCKFREE_H
#define RB_STACK_LOCKFREE_H

#include "stack/node.h"
#include "sync/backoff.h"

static void *lockfree_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return rb_zalloc(sizeof(struct stack));
}

static void lockfree_push(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct stack *stack = instance;
    rb_enter(self);
    struct node *node = new_node(self, key, value);
    for (struct rb_backoff backoff = {0};; rb_back_off(&backoff)) {
        rb_ref top = rb_load(self, TOP_GUARD, &stack->top);
        rb_store(self, &node->next, top);
        if (rb_cas(self, &stack->top, top, rb_ref_to(node)))
            break;
        rb_count_restart(self);
    }
    rb_leave(self);
}

static bool lockfree_pop(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct stack *stack = instance;
    rb_enter(self);
    for (struct rb_backoff backoff = {0};; rb_back_off(&backoff)) {
        struct node *top = load_top(self, stack);
        if (!top || rb_cas(self, &stack->top, rb_ref_to(top), rb_peek(&top->next)))
            return finish_pop(self, top, key, value);
        rb_count_restart(self);
    }
}

/* Links never change, so the walk sees the stack as it was when `top` was read, even if those
 * nodes are popped meanwhile.
 *
 * Where a guard does not reach past an unlinked node, each step must show that the node it came
 * from is still in the stack. It is if the first node is still on top: that one is guarded, so it
 * cannot have left and come back, and nothing below it can have been popped. */
static bool lockfree_search(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    struct stack *stack = instance;
    rb_enter(self);
    struct node *first = load_top(self, stack);
    struct node *node = first;
    for (unsigned turn = 0; node && node->key != key; turn ^= 1) {
        node = rb_node(rb_load(self, WALK_GUARD + turn, &node->next));
        if (rb_scheme.guard_stops_at_unlinked &&
            RB_UNLIKELY(rb_peek(&stack->top) != rb_ref_to(first))) {
            rb_count_restart(self);
            node = first = load_top(self, stack);
        }
    }
    bool found = report_match(node, value);
    rb_leave(self);
    return found;
}

#endif
