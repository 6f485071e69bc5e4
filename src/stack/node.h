/* What every variant of the stack shares: a chain of nodes that hangs from `top`. A node's fields
 * never change once it is pushed. */
#ifndef RB_STACK_NODE_H
#define RB_STACK_NODE_H

#include "reclaim/reclaim.h"
#include "structure/structure.h"

struct node {
    rb_link next;
    uint64_t value;
    rb_key key;
};

/* The first member of each variant's own header. */
struct stack {
    rb_link top;
};

enum { TOP_GUARD, NEW_NODE_GUARD, WALK_GUARD /* and the one after it */ };

static inline struct node *new_node(struct rb_thread *self, rb_key key, uint64_t value)
{
    struct node *node = rb_alloc(self, NEW_NODE_GUARD);
    node->key = key;
    node->value = value;
    return node;
}

static inline struct node *load_top(struct rb_thread *self, struct stack *stack)
{
    return rb_node(rb_load(self, TOP_GUARD, &stack->top));
}

/* For a caller that holds a lock that keeps other writers out. */
static inline void link_on_top(struct rb_thread *self, struct stack *stack, struct node *node)
{
    rb_store(self, &node->next, rb_peek(&stack->top));
    rb_store(self, &stack->top, rb_ref_to(node));
}

/* Ends a pop, given the node that it unlinked or NULL. */
static inline bool finish_pop(struct rb_thread *self, struct node *node, rb_key *key,
                              uint64_t *value)
{
    bool popped = node != NULL;
    if (popped) {
        *key = node->key;
        *value = node->value;
        rb_retire(self, node);
    }
    rb_leave(self);
    return popped;
}

static inline bool report_match(const struct node *node, uint64_t *value)
{
    if (node)
        *value = node->value;
    return node != NULL;
}

#endif
