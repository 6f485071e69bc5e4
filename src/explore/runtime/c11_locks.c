/* Stand-ins for the mutexes and waits of <threads.h>, which are pthreads' with other results. */
#include <errno.h>
#include <threads.h>

#include "explore/runtime/hook.h"
#include "explore/runtime/locks.h"
#include "explore/runtime/time.h"
#include "explore/runtime/waiting.h"

static int result_for(int error)
{
    if (error == EBUSY)
        return thrd_busy;
    if (error == ETIMEDOUT)
        return thrd_timedout;
    return error ? thrd_error : thrd_success;
}

#define CALL(name, parameters, error)                                                              \
    int standin_##name parameters                                                                  \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return result_for(error);                                                                  \
    }

/* clang-format off */
CALL(mtx_init, (void *mutex, int type),
     (rbx_mutex_init(mutex, type & mtx_recursive ? PTHREAD_MUTEX_RECURSIVE : 0), 0))
CALL(mtx_lock, (void *mutex), rbx_mutex_lock(mutex, RB_FOREVER))
CALL(mtx_trylock, (void *mutex), rbx_mutex_lock(mutex, RBX_NO_WAIT))
CALL(mtx_timedlock, (void *mutex, const struct timespec *until),
     rbx_mutex_lock(mutex, rbx_deadline_at(until)))
CALL(mtx_unlock, (void *mutex), rbx_mutex_unlock(mutex))
CALL(mtx_destroy, (void *mutex), rbx_mutex_destroy(mutex))
CALL(cnd_wait, (void *condition, void *mutex), rbx_condition_wait(condition, mutex, RB_FOREVER))
CALL(cnd_timedwait, (void *condition, void *mutex, const struct timespec *until),
     rbx_condition_wait(condition, mutex, rbx_deadline_at(until)))
/* clang-format on */
