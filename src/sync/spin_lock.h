/* A second way to use an rb_mutex's word, in which nobody sleeps. A waiter spins briefly, and then
 * yields its core between tries. So there is nobody to wake, and unlocking is a plain store where
 * rb_unlock() needs a swap. It suits a lock that is held for a few instructions.
 *
 * Use one way or the other on a given mutex: this unlock would leave an rb_lock() asleep. */
#ifndef RB_SYNC_SPIN_LOCK_H
#define RB_SYNC_SPIN_LOCK_H

#include <sched.h>

#include "sync/lock.h"

RB_SLOW_PATH void rb_spin_lock_contended(rb_mutex *mutex)
{
    while (!rb_spin_for_lock(mutex))
        sched_yield();
}

static inline void rb_spin_lock(rb_mutex *mutex)
{
    if (RB_UNLIKELY(!rb_try_lock(mutex)))
        rb_spin_lock_contended(mutex);
    rb_note_locked(mutex);
}

static inline void rb_spin_unlock(rb_mutex *mutex)
{
    /* Release: pairs with the acquire in rb_try_lock(). */
    atomic_store_explicit(&mutex->state, RB_LOCK_FREE, memory_order_release);
}

#endif
