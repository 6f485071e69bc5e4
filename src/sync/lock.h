/* A mutex in one 32-bit word, small enough to sit in every node. A zeroed lock is free.
 *
 * A waiter spins briefly, then sleeps in the kernel. Spinning alone collapses when threads
 * outnumber cores, since the holder may be the thread that is waiting for a core. */
#ifndef RB_SYNC_LOCK_H
#define RB_SYNC_LOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "sync/atomics.h"
#include "sync/compiler.h"
#include "sync/os.h"
#include "sync/sanitizer.h"

#ifndef RB_LOCK_SPINS
#define RB_LOCK_SPINS 100
#endif

enum { RB_LOCK_FREE, RB_LOCK_HELD, RB_LOCK_SLEEPERS };

typedef struct {
    _Atomic(uint32_t) state;
} rb_mutex;

static inline void rb_mutex_init(rb_mutex *mutex)
{
    atomic_init(&mutex->state, RB_LOCK_FREE);
}

static inline bool rb_try_lock(rb_mutex *mutex)
{
    uint32_t expected = RB_LOCK_FREE;
    /* Acquire: pairs with the release in rb_unlock(). */
    return atomic_compare_exchange_strong_explicit(&mutex->state, &expected, RB_LOCK_HELD,
                                                   memory_order_acquire, memory_order_relaxed);
}

RB_SLOW_PATH void rb_lock_contended(rb_mutex *mutex)
{
    for (int spin = 0; spin < RB_LOCK_SPINS; spin++) {
        rb_cpu_relax();
        if (atomic_load_explicit(&mutex->state, memory_order_relaxed) == RB_LOCK_FREE &&
            rb_try_lock(mutex))
            return;
    }
    /* A thread that has slept cannot know whether it was the only one, so it takes the lock as
     * SLEEPERS and its unlock wakes the next. Acquire: pairs with the release in rb_unlock(). */
    while (atomic_exchange_explicit(&mutex->state, RB_LOCK_SLEEPERS, memory_order_acquire) !=
           RB_LOCK_FREE)
        rb_futex_wait(&mutex->state, RB_LOCK_SLEEPERS, RB_FOREVER);
}

static inline void rb_lock(rb_mutex *mutex)
{
    if (RB_UNLIKELY(!rb_try_lock(mutex)))
        rb_lock_contended(mutex);
    rb_note_locked(mutex);
}

static inline void rb_unlock(rb_mutex *mutex)
{
    /* Release: pairs with the acquire of whoever takes the lock next. */
    if (RB_UNLIKELY(atomic_exchange_explicit(&mutex->state, RB_LOCK_FREE, memory_order_release) ==
                    RB_LOCK_SLEEPERS))
        rb_futex_wake_one(&mutex->state);
}

#endif
