/* An asymmetric fence, for a store-then-load handshake in which one side runs far more often.
 *
 * A light fence in one thread and a heavy fence in another order memory as two seq_cst fences
 * would. The heavy one has the kernel run a barrier on every core that is executing this process
 * (membarrier), so the light one need only restrain the compiler. Where the kernel refuses, or
 * RECLAIMBENCH_NO_MEMBARRIER is set, both are plain seq_cst fences.
 *
 * Call rb_fence_setup() before a second thread uses either; creating a domain does. */
#ifndef RB_SYNC_FENCE_H
#define RB_SYNC_FENCE_H

#include <stdbool.h>

#include "sync/atomics.h"
#include "sync/compiler.h"

RB_BEGIN_C

extern bool rb_fence_is_asymmetric;

void rb_fence_setup(void);
void rb_fence_heavy(void);

static inline void rb_fence_light(void)
{
    if (RB_UNLIKELY(!rb_fence_is_asymmetric))
        atomic_thread_fence(memory_order_seq_cst);
    atomic_signal_fence(memory_order_seq_cst);
}

RB_END_C

#endif
