/* Stand-ins for mutexes, spinlocks and reader-writer locks. The first int of each holds 0 when it
 * is free, the number of its readers, EXCLUSIVE or DESTROYED. A static initialiser leaves it 0. */
#include "explore/runtime/locks.h"

#include <errno.h>

#include "explore/engine/trace.h"
#include "explore/memory/names.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/time.h"

enum {
    EXCLUSIVE = -1,
    DESTROYED = RBX_DESTROYED,
    MOST_READERS = 1 << 20,
    MUTEX_TYPE_BITS = 3,
    KNOWN_LOCKS = 256
};

/* While tracing: who last took each lock. */
static struct known_lock {
    const volatile void *address;
    size_t size;
    rbx_site taken;
} known[KNOWN_LOCKS];

static struct known_lock *slot_for(const volatile void *address)
{
    return &known[rb_mix((uintptr_t)address) % KNOWN_LOCKS];
}

bool rbx_is_lock(const volatile void *address)
{
    return slot_for(address)->address == address;
}

void rbx_note_locked(const volatile void *lock, size_t size)
{
    if (!RB_UNLIKELY(rbx_tracing))
        return;
    *slot_for(lock) = (struct known_lock){lock, size, rbx_here()};
    rbx_trace(RBX_NOTABLE, "locks %s", rbx_name_of(lock, size));
    rbx_trace_deed(RBX_LOCK_DEED, lock, size, rbx_block_at(lock));
}

void rbx_explain_lock(unsigned fiber, const volatile void *address)
{
    const struct known_lock *lock = rbx_is_lock(address) ? slot_for(address) : NULL;
    rbx_site waiting = rbx_site_of(fiber);
    const char *name = rbx_name_of(address, lock ? lock->size : sizeof(int));
    if (!lock) {
        rbx_note(waiting, "waits for %s", name);
        return;
    }
    const char *holder = rbx_site_thread(lock->taken);
    rbx_note(waiting, "waits for %s, which %s holds", name,
             holder == rbx_site_thread(waiting) ? "it itself" : holder);
    rbx_note(lock->taken, "took that lock");
}

void rbx_report_unusable(const char *kind, const int *state, size_t size)
{
    rbx_note(rbx_here(), "uses it");
    rbx_found(RBX_CORRUPT, "the %s %s %s", kind, rbx_name_of(state, size),
              *state == DESTROYED ? "is used after it was destroyed"
                                  : "was never initialised, or has been overwritten");
}

static void touch(int *state, size_t size, enum rbx_action action)
{
    rbx_step(state, action);
    rbx_check_access(state, sizeof *state, RBX_WRITE);
    if (*state < EXCLUSIVE || *state > MOST_READERS)
        rbx_report_unusable("lock", state, size);
}

static bool is_held(int state, bool shared)
{
    return shared ? state == EXCLUSIVE : state != 0;
}

/* What readers release is kept apart, at the second byte, as it is not for other readers. On x86
 * a try that fails comes after the taking of the lock, and the third byte stands for that. */
static int take(int *state, size_t size, bool shared, uint64_t deadline_ns)
{
    for (;;) {
        /* To find it held and wait for it changes nothing, whenever that happens. */
        enum rbx_action action = is_held(*state, shared) ? RBX_AWAITS : RBX_LOCKS;
        touch(state, size, deadline_ns == RB_FOREVER ? action : RBX_USES);
        if (!is_held(*state, shared) && (action == RBX_LOCKS || deadline_ns != RB_FOREVER))
            break;
        if (!is_held(*state, shared))
            continue;
        if (rbx_model->covers_plain_accesses && deadline_ns != RB_FOREVER)
            rbx_acquire_on((char *)state + 2);
        if (deadline_ns == RBX_NO_WAIT)
            return EBUSY;
        if (rbx_times_out_early(deadline_ns))
            return ETIMEDOUT;
        rbx_trace(RBX_NOTABLE, "waits for %s", rbx_name_of(state, size));
        if (!rbx_block(state, deadline_ns, rbx_explain_lock))
            return ETIMEDOUT;
    }
    *state = shared ? *state + 1 : EXCLUSIVE;
    rbx_acquire_on(state);
    if (!shared && size == sizeof(pthread_rwlock_t))
        rbx_acquire_on((char *)state + 1);
    if (rbx_model->covers_plain_accesses)
        rbx_release_on((char *)state + 2);
    rbx_note_locked(state, size);
    return 0;
}

static int give_back(int *state, size_t size)
{
    touch(state, size, RBX_UNLOCKS);
    rbx_trace(RBX_NOTABLE, "unlocks %s", rbx_name_of(state, size));
    if (RB_UNLIKELY(rbx_tracing))
        rbx_trace_deed(RBX_UNLOCK_DEED, state, size, rbx_block_at(state));
    if (*state == 0) {
        rbx_note(rbx_here(), "unlocks it");
        rbx_found(RBX_CORRUPT, "%s was unlocked when nobody held it", rbx_name_of(state, size));
    }
    rbx_release_on((char *)state + (*state != EXCLUSIVE));
    *state = *state == EXCLUSIVE ? 0 : *state - 1;
    rbx_wake_all(state);
    return 0;
}

static int clear(void *lock, size_t size)
{
    rbx_plain_write(lock, size);
    memset(lock, 0, size);
    return 0;
}

static int destroy(int *state, size_t size)
{
    rbx_plain_write(state, size);
    if (*state && *state != DESTROYED)
        return EBUSY;
    *state = DESTROYED;
    return 0;
}

void rbx_inner_lock(int *lock)
{
    for (rbx_step(lock, RBX_LOCKS); *lock; rbx_step(lock, RBX_LOCKS))
        rbx_block(lock, RB_FOREVER, NULL);
    *lock = EXCLUSIVE;
    rbx_acquire_on(lock);
}

void rbx_inner_unlock(int *lock)
{
    rbx_release_on(lock);
    *lock = 0;
    rbx_wake_all(lock);
}

/* Mutexes. The type is where glibc's static initialisers put it. */

static int owner_number(void)
{
    return 1 + (int)rbx_self();
}

static int type_of(const pthread_mutex_t *mutex)
{
    return mutex->__data.__kind & MUTEX_TYPE_BITS;
}

static bool minds_its_owner(const pthread_mutex_t *mutex)
{
    return type_of(mutex) == PTHREAD_MUTEX_RECURSIVE || type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK;
}

void rbx_mutex_init(pthread_mutex_t *mutex, int type)
{
    clear(mutex, sizeof(pthread_mutex_t));
    mutex->__data.__kind = type;
}

int rbx_mutex_lock(pthread_mutex_t *mutex, uint64_t deadline_ns)
{
    if (minds_its_owner(mutex) && mutex->__data.__owner == owner_number()) {
        if (type_of(mutex) == PTHREAD_MUTEX_ERRORCHECK)
            return deadline_ns == RBX_NO_WAIT ? EBUSY : EDEADLK;
        rbx_tick();
        mutex->__data.__count++;
        return 0;
    }
    int error = take(&mutex->__data.__lock, sizeof(pthread_mutex_t), false, deadline_ns);
    if (!error)
        mutex->__data.__owner = owner_number();
    return error;
}

int rbx_mutex_unlock(pthread_mutex_t *mutex)
{
    if (minds_its_owner(mutex) && mutex->__data.__owner != owner_number())
        return EPERM;
    if (type_of(mutex) == PTHREAD_MUTEX_RECURSIVE && mutex->__data.__count) {
        mutex->__data.__count--;
        return 0;
    }
    give_back(&mutex->__data.__lock, sizeof(pthread_mutex_t));
    mutex->__data.__owner = 0;
    return 0;
}

int rbx_mutex_destroy(pthread_mutex_t *mutex)
{
    return destroy(&mutex->__data.__lock, sizeof(pthread_mutex_t));
}

int standin_pthread_mutex_init(pthread_mutex_t *mutex, const pthread_mutexattr_t *attributes)
{
    RBX_HOOK;
    int type = PTHREAD_MUTEX_NORMAL, robustness = PTHREAD_MUTEX_STALLED;
    if (attributes) {
        pthread_mutexattr_gettype(attributes, &type);
        pthread_mutexattr_getrobust(attributes, &robustness);
    }
    if (robustness == PTHREAD_MUTEX_ROBUST)
        rbx_unsupported("makes a robust mutex");
    rbx_mutex_init(mutex, type);
    return 0;
}

/* Reader-writer locks. The second int names the writer. */

static int take_rw(int *lock, bool shared, uint64_t deadline_ns)
{
    if (lock[0] == EXCLUSIVE && lock[1] == owner_number() && deadline_ns != RBX_NO_WAIT)
        return EDEADLK;
    int error = take(lock, sizeof(pthread_rwlock_t), shared, deadline_ns);
    if (!error && !shared)
        lock[1] = owner_number();
    return error;
}

#define CALL(name, parameters, result)                                                             \
    int standin_pthread_##name parameters                                                          \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return result;                                                                             \
    }

/* The ways to take a lock. `take` is an expression in `lock` and `deadline`. */
#define WAYS(kind, verb, take)                                                                     \
    static int kind##_##verb(void *lock, uint64_t deadline)                                        \
    {                                                                                              \
        return take;                                                                               \
    }                                                                                              \
    CALL(kind##_##verb, (void *lock), kind##_##verb(lock, RB_FOREVER))                             \
    CALL(kind##_try##verb, (void *lock), kind##_##verb(lock, RBX_NO_WAIT))                         \
    CALL(kind##_timed##verb, (void *lock, const struct timespec *until),                           \
         kind##_##verb(lock, rbx_deadline_at(until)))                                              \
    CALL(kind##_clock##verb, (void *lock, clockid_t clock, const struct timespec *until),          \
         ((void)clock, kind##_##verb(lock, rbx_deadline_at(until))))

WAYS(mutex, lock, rbx_mutex_lock(lock, deadline))
WAYS(rwlock, rdlock, take_rw(lock, true, deadline))
WAYS(rwlock, wrlock, take_rw(lock, false, deadline))

/* clang-format off */
CALL(mutex_unlock, (void *lock), rbx_mutex_unlock(lock))
CALL(mutex_destroy, (void *lock), rbx_mutex_destroy(lock))
CALL(rwlock_init, (void *lock), clear(lock, sizeof(pthread_rwlock_t)))
CALL(rwlock_unlock, (void *lock), give_back(lock, sizeof(pthread_rwlock_t)))
CALL(rwlock_destroy, (void *lock), destroy(lock, sizeof(pthread_rwlock_t)))
CALL(spin_init, (void *lock), clear(lock, sizeof(int)))
CALL(spin_lock, (void *lock), take(lock, sizeof(int), false, RB_FOREVER))
CALL(spin_trylock, (void *lock), take(lock, sizeof(int), false, RBX_NO_WAIT))
CALL(spin_unlock, (void *lock), give_back(lock, sizeof(int)))
CALL(spin_destroy, (void *lock), destroy(lock, sizeof(int)))
/* clang-format on */
