/* How fibers come to know of each other's work: fences, locks, and the order of seq_cst.
 *
 * A schedule keeps seq_cst by one of two rules. The quick one takes the order in which seq_cst
 * steps run to be their total order. That allows only executions that RC11 allows, but misses a few
 * in which seq_cst and weaker accesses are mixed. The exact one asks sc_graph.h. */
#ifndef RB_EXPLORE_MEMORY_ORDERING_H
#define RB_EXPLORE_MEMORY_ORDERING_H

#include "explore/engine/finding.h"
#include "explore/memory/location.h"

/* As the compiler numbers them, and one more for a plain access that may be stale. */
enum rbx_order {
    RBX_RELAXED,
    RBX_CONSUME,
    RBX_ACQUIRE,
    RBX_RELEASE,
    RBX_ACQ_REL,
    RBX_SEQ_CST,
    RBX_NOT_ATOMIC
};

static inline bool rbx_acquires(enum rbx_order order)
{
    return order != RBX_RELAXED && order != RBX_RELEASE && order != RBX_NOT_ATOMIC;
}

static inline bool rbx_releases(enum rbx_order order)
{
    return order == RBX_RELEASE || order == RBX_ACQ_REL || order == RBX_SEQ_CST;
}

struct rbx_sc_state {
    bool is_exact;
    struct rbx_view fenced; /* all that came before any seq_cst fence */
    uint32_t stores;
};

extern struct rbx_sc_state rbx_sc;

/* After a race both rules hold, as the graph has no plain access in it. */
static inline bool rbx_sc_is_quick(void)
{
    return !rbx_sc.is_exact || (rbx_result.raced && !rbx_result.plain_is_weak);
}

void rbx_ordering_reset(void);

void rbx_fence(enum rbx_order order);

/* membarrier: a seq_cst fence in every thread, which the caller waits for. */
void rbx_fence_everywhere(void);

/* From now on no fiber reads a value that is stale already. That is no happens-before. */
void rbx_reveal_everything(void);

/* What every fiber did, up to its last atomic access or release, happens before this. */
void rbx_catch_up(void);

/* All that came before a release on an object happens before a later acquire on it. */
void rbx_release_on(const volatile void *object);
void rbx_acquire_on(const volatile void *object);

/* Call it for anything else that a fiber does between its atomic accesses. */
void rbx_note_other_access(void);

/* An operation that has returned is visible to one that is called later, as it is in real time.
 * That is no happens-before, so the two can still race. */
void rbx_operation_called(void);
void rbx_operation_returned(void);

#endif
