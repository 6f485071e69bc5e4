/* liburcu's lock-free stack, inlined, with pops protected by RCU. */
#define _LGPL_SOURCE
#include <urcu/lfstack.h>

#define PEER_NAME "lfstack"

typedef struct __cds_lfs_stack peer_stack;
typedef struct cds_lfs_node peer_entry;

static inline void peer_push(peer_stack *stack, peer_entry *entry)
{
    cds_lfs_push(stack, entry);
}

static inline peer_entry *peer_pop(peer_stack *stack)
{
    return __cds_lfs_pop(stack);
}

static inline peer_entry *peer_top(peer_stack *stack)
{
    return (peer_entry *)CMM_LOAD_SHARED(stack->head);
}

#include "library_stack.h"
