/* Stand-ins for what the code under test calls outside itself. The build finds each function here
 * whose name starts with standin_, and redirects the calls to the name that follows. */
#include <errno.h>
#include <pthread.h>
#include <string.h>

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/runtime/access.h"
#include "explore/runtime/heap.h"
#include "sync/os.h"

/* Memory. */

void *standin_malloc(size_t size)
{
    rbx_trace_at(RBX_CALLER);
    return rbx_allocate(size, 1);
}

void *standin_aligned_alloc(size_t alignment, size_t size)
{
    rbx_trace_at(RBX_CALLER);
    return rbx_allocate(size, alignment);
}

int standin_posix_memalign(void **memory, size_t alignment, size_t size)
{
    *memory = standin_aligned_alloc(alignment, size);
    return 0;
}

void *standin_calloc(size_t count, size_t size)
{
    rbx_trace_at(RBX_CALLER);
    return memset(rbx_allocate(count * size, 1), 0, count * size);
}

void standin_free(void *memory)
{
    rbx_trace_at(RBX_CALLER);
    if (memory && rbx_block_at(memory) && rbx_block_at(memory)->use == RBX_NODE)
        rbx_step();
    rbx_release(memory);
}

void *standin_realloc(void *old, size_t size)
{
    const struct rbx_block *block = rbx_block_at(old);
    void *memory = standin_malloc(size);
    if (block)
        memcpy(memory, old, block->size < size ? block->size : size);
    rbx_release(old);
    return memory;
}

/* These are for memory that is not a node, whatever its size. */
void *standin_rb_malloc(size_t size)
{
    return rbx_allocate(size, RB_CACHE_LINE);
}

void *standin_rb_zalloc(size_t size)
{
    return memset(standin_rb_malloc(size), 0, size);
}

void *standin_memmove(void *to, const void *from, size_t size)
{
    rbx_touch(RBX_CALLER, from, false);
    rbx_touch(RBX_CALLER, to, true);
    return memmove(to, from, size);
}

void *standin_memset(void *to, int byte, size_t size)
{
    rbx_touch(RBX_CALLER, to, true);
    return memset(to, byte, size);
}

void *standin_rb_map_shared(size_t size) SAME_AS(standin_rb_zalloc);
void standin_rb_unmap_shared(void *memory) SAME_AS(standin_free);
void *standin_rb_realloc(void *old, size_t size) SAME_AS(standin_realloc);
void *standin_memcpy(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *standin___tsan_memcpy(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *standin___tsan_memmove(void *to, const void *from, size_t size) SAME_AS(standin_memmove);
void *standin___tsan_memset(void *to, int byte, size_t size) SAME_AS(standin_memset);

/* Locks of every pthread kind. The first int of each holds 0 when it is free, the number of its
 * readers, or EXCLUSIVE. A static initialiser leaves it 0. */

enum { EXCLUSIVE = -1 };

void rb_note_locked(const void *lock)
{
    rbx_trace(RBX_NOTABLE, "locks %s", rbx_block_name(rbx_block_at(lock)));
}

static int take(void *caller, int *lock, bool shared, bool wait)
{
    for (rbx_synchronise(caller, lock, "locks"); shared ? *lock == EXCLUSIVE : *lock != 0;
         rbx_synchronise(caller, lock, "locks")) {
        if (!wait)
            return EBUSY;
        rbx_trace(RBX_NOTABLE, "waits for the lock of %s", rbx_block_name(rbx_block_at(lock)));
        rbx_block_on(lock);
    }
    *lock = shared ? *lock + 1 : EXCLUSIVE;
    rb_note_locked(lock);
    return 0;
}

static int give_back(void *caller, int *lock)
{
    rbx_synchronise(caller, lock, "unlocks");
    rbx_trace(RBX_ROUTINE, "unlocks %s", rbx_block_name(rbx_block_at(lock)));
    if (*lock == 0)
        rbx_found(RBX_CORRUPT, "a thread unlocked a lock that nobody held");
    *lock = *lock == EXCLUSIVE ? 0 : *lock - 1;
    rbx_wake(lock, true);
    return 0;
}

#define LOCK_CALL(name, result)                                                                    \
    int standin_pthread_##name(int *lock)                                                          \
    {                                                                                              \
        return result;                                                                             \
    }

#define LOCK_KIND(kind, lock_name)                                                                 \
    LOCK_CALL(kind##_init, *lock = 0)                                                              \
    LOCK_CALL(kind##_destroy, (rbx_touch(RBX_CALLER, lock, true), 0))                              \
    LOCK_CALL(kind##_##lock_name, take(RBX_CALLER, lock, false, true))                             \
    LOCK_CALL(kind##_try##lock_name, take(RBX_CALLER, lock, false, false))                         \
    LOCK_CALL(kind##_unlock, give_back(RBX_CALLER, lock))

LOCK_KIND(mutex, lock)
LOCK_KIND(spin, lock)
LOCK_KIND(rwlock, wrlock)
LOCK_CALL(rwlock_rdlock, take(RBX_CALLER, lock, true, true))
LOCK_CALL(rwlock_tryrdlock, take(RBX_CALLER, lock, true, false))

/* Sleeping and waking. */

int standin_pthread_cond_wait(pthread_cond_t *condition, int *mutex)
{
    give_back(RBX_CALLER, mutex);
    rbx_trace(RBX_NOTABLE, "waits on a condition");
    rbx_block_on(condition);
    return take(RBX_CALLER, mutex, false, true);
}

void standin_rb_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    rbx_synchronise(RBX_CALLER, word, "waits on");
    if (timeout_ns != RB_FOREVER) {
        rbx_yield();
    } else if (*word == expected) {
        rbx_trace(RBX_NOTABLE, "waits for the lock of %s", rbx_block_name(rbx_block_at(word)));
        rbx_block_on(word);
    }
}

/* A wake does not touch the memory, which may be gone by then. */
#define WAKE_CALL(name, all)                                                                       \
    int standin_##name(void *address)                                                              \
    {                                                                                              \
        rbx_synchronise(RBX_CALLER, NULL, "wakes");                                                \
        rbx_wake(address, all);                                                                    \
        return 0;                                                                                  \
    }

WAKE_CALL(rb_futex_wake_one, false)
WAKE_CALL(rb_futex_wake_all, true)
WAKE_CALL(pthread_cond_signal, false)
WAKE_CALL(pthread_cond_broadcast, true)

int standin_sched_yield(void)
{
    rbx_trace_at(RBX_CALLER);
    rbx_yield();
    return 0;
}

int standin_usleep(void) SAME_AS(standin_sched_yield);
int standin_nanosleep(void) SAME_AS(standin_sched_yield);

uint64_t standin_rb_now_ns(void)
{
    return rbx_now_ns;
}

/* Every access is already seq_cst. */
void standin_rb_fence_heavy(void)
{
}

/* Threads. */

int standin_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                           void *(*body)(void *), void *argument)
{
    (void)attributes;
    *thread = 1 + (pthread_t)rbx_spawn(body, argument);
    return 0;
}

int standin_pthread_join(pthread_t thread, void **result)
{
    void *returned = rbx_join((unsigned)thread - 1);
    if (result)
        *result = returned;
    return 0;
}

pthread_t standin_pthread_self(void)
{
    return 1 + (pthread_t)rbx_self();
}
