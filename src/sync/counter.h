/* A statistic with one writer. Any thread may read it at any time, and sees a recent value.
 * It orders nothing, so counting costs a plain add and no locked instruction. */
#ifndef RB_SYNC_COUNTER_H
#define RB_SYNC_COUNTER_H

#include <stdint.h>

#include "sync/atomics.h"

typedef struct {
    _Atomic(int64_t) value;
} rb_counter;

static inline int64_t rb_counter_read(const rb_counter *counter)
{
    return atomic_load_explicit(&counter->value, memory_order_relaxed);
}

static inline void rb_counter_add(rb_counter *counter, int64_t amount)
{
    atomic_store_explicit(&counter->value, rb_counter_read(counter) + amount, memory_order_relaxed);
}

#endif
