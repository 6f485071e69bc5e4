/* The memory order that the model is to use for an access or a fence: the one in the source, unless
 * the schedule is sequentially consistent, or is trying this one a step weaker. */
#ifndef RB_EXPLORE_RUNTIME_ORDERS_H
#define RB_EXPLORE_RUNTIME_ORDERS_H

#include "explore/memory/ordering.h"
#include "explore/source/lines.h"

enum rbx_use_of_order {
    RBX_IN_LOAD,
    RBX_IN_STORE,
    RBX_IN_UPDATE,
    RBX_IN_SWAP,
    RBX_IN_FAILED_SWAP,
    RBX_IN_FENCE,
    RBX_IN_MEMBARRIER
};

/* `order` is as the compiler passed it. */
enum rbx_order rbx_order_for(int order, enum rbx_use_of_order use);

/* One order, at one place in the source. */
struct rbx_ordering {
    struct rbx_line line;
    enum rbx_use_of_order use;
    enum rbx_order order;
    uint64_t name; /* the same in every run; rbx_schedule.weakened is this plus the weaker order */
};

/* From now on, keep a list of those that the tested code reaches, other than relaxed ones. */
void rbx_collect_orderings(void);
const struct rbx_ordering *rbx_orderings(size_t *count);

#endif
