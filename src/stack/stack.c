/* A stack that can also be searched from the top, under five kinds of synchronisation. */
#include "stack/item_rwlock.h"
#include "stack/locked.h"
#include "stack/lockfree.h"
#include "stack/remove.h"

static void stack_destroy(struct rb_thread *self, void *instance)
{
    struct stack *stack = instance;
    rb_discard_chain(self, &stack->top);
    free(stack);
}

static const char *stack_walk(void *instance, rb_visitor *visit, void *context)
{
    struct stack *stack = instance;
    struct node *node = rb_node(rb_peek(&stack->top));
    while (node && visit(context, node->key, node->value))
        node = rb_node(rb_peek(&node->next));
    return NULL;
}

#define VARIANT(node_type, create_function, operations)                                            \
    .node = {.size = sizeof(node_type), .links = 1}, .create = (create_function),                  \
    .destroy = stack_destroy, .walk = stack_walk,                                                  \
    .stack = {operations##_push, operations##_pop, operations##_search}

const struct rb_structure rb_this_structure = {
    .name = "stack",
    .kind = RB_STACK,
    .has_demos = true,
    .algorithms =
        {
            {.name = "lockfree",
             .summary = "compare-and-swap on the top pointer, with backoff",
             VARIANT(struct node, lockfree_create, lockfree),
             .lesson = &racy_removal},
            {.name = "spinlock",
             .summary = "one lock, which spins briefly and then sleeps",
             VARIANT(struct node, spinlock_create, locked),
             .lesson = &locked_removal},
            {.name = "rwlock",
             .summary = "one reader-writer lock",
             VARIANT(struct node, rwlock_create, locked),
             .lesson = &locked_removal},
            {.name = "item-rwlock",
             .summary = "a reader-writer lock in every element, hand over hand",
             VARIANT(struct locked_node, rwlock_create, item)},
            {.name = "brlock",
             .summary = "a lock for each thread; a reader takes its own, a writer all",
             VARIANT(struct node, brlock_create, locked),
             .lesson = &locked_removal},
        },
};
