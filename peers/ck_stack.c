/* Concurrency Kit's stack, in the form that leaves ABA to the reclamation scheme. */
#include <ck_stack.h>

#define PEER_NAME "ck-stack"

typedef ck_stack_t peer_stack;
typedef ck_stack_entry_t peer_entry;

static inline void peer_push(peer_stack *stack, peer_entry *entry)
{
    ck_stack_push_upmc(stack, entry);
}

static inline peer_entry *peer_pop(peer_stack *stack)
{
    return ck_stack_pop_upmc(stack);
}

static inline peer_entry *peer_top(peer_stack *stack)
{
    return ck_pr_load_ptr(&stack->head);
}

#include "library_stack.h"
