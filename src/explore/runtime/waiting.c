/* Stand-ins for condition variables and futexes. A waiter joins a queue before it lets go of its
 * lock, so that no wake-up can fall between the two. */
#include "explore/runtime/waiting.h"

#include <errno.h>
#include <limits.h>

#include "explore/engine/trace.h"
#include "explore/memory/names.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/locks.h"
#include "explore/runtime/time.h"

enum { FUTEX_LOCKS = 64 };

static const void *queued_on[RBX_MAX_FIBERS];
RBX_PER_FIBER(queued_on);

/* As in the kernel, a futex's queue is guarded by one of a table of locks. */
static int futex_locks[FUTEX_LOCKS] RBX_PER_SCHEDULE;

/* A wait that is to end by itself joins no queue. Returns what such a wait gives. */
static int enqueue(const void *object, uint64_t deadline_ns)
{
    if (rbx_times_out_early(deadline_ns))
        return ETIMEDOUT;
    if (!rbx_choose(RBX_WAKE_SPURIOUSLY, 2)) {
        queued_on[rbx_self()] = object;
        return 0;
    }
    rbx_result.oddities++;
    if (rbx_trace_is_recording())
        rbx_trace_add(RBX_NOTABLE, "waits, and wakes SPURIOUSLY")->odd = true;
    return 0;
}

static int await(const void *object, uint64_t deadline_ns, rbx_wait_explainer *explain)
{
    bool woken = !queued_on[rbx_self()] || rbx_block(object, deadline_ns, explain);
    queued_on[rbx_self()] = NULL;
    return woken ? 0 : ETIMEDOUT;
}

static int dequeue(const void *object, int most)
{
    unsigned waiters[RBX_MAX_FIBERS], count = 0;
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        if (queued_on[fiber] == object)
            waiters[count++] = fiber;
    int woken = 0;
    for (; woken < most && count; woken++) {
        unsigned n = (unsigned)(most - woken) >= count ? 0 : rbx_choose(RBX_WHICH_WAITER, count);
        queued_on[waiters[n]] = NULL;
        rbx_wake(object, waiters[n]);
        waiters[n] = waiters[--count];
        rbx_effect();
    }
    return woken;
}

static void explain_condition(unsigned fiber, const volatile void *condition)
{
    rbx_note(rbx_site_of(fiber), "waits on %s, which nobody will signal",
             rbx_name_of(condition, sizeof(pthread_cond_t)));
}

/* Its first int is 0 while it can be used, as a static initialiser leaves it. */
static void use_condition(pthread_cond_t *condition)
{
    rbx_step(condition, RBX_USES);
    rbx_check_access(condition, 1, 0);
    if (*(int *)condition)
        rbx_report_unusable("condition variable", (int *)condition, sizeof(pthread_cond_t));
}

int rbx_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, uint64_t deadline_ns)
{
    use_condition(condition);
    rbx_trace(RBX_NOTABLE, "waits on %s", rbx_name_of(condition, sizeof(pthread_cond_t)));
    int early = enqueue(condition, deadline_ns), error = rbx_mutex_unlock(mutex);
    if (error) {
        queued_on[rbx_self()] = NULL;
        return error;
    }
    error = await(condition, deadline_ns, explain_condition);
    rbx_mutex_lock(mutex, RB_FOREVER);
    return early ? early : error;
}

int rbx_condition_wake(pthread_cond_t *condition, int count)
{
    use_condition(condition);
    int woken = dequeue(condition, count);
    rbx_trace(RBX_NOTABLE, "signals %s, and wakes %d",
              rbx_name_of(condition, sizeof(pthread_cond_t)), woken);
    return woken;
}

/* Static variables move from run to run, so theirs goes by their place among the others. */
static int *lock_for(const uint32_t *word)
{
    bool is_fixed = (uintptr_t)word - (uintptr_t)RBX_AREA(0) <
                    (uintptr_t)(RBX_AREA(RBX_OWNERS_AREA) - RBX_AREA(0));
    uintptr_t place = is_fixed ? (uintptr_t)word : rbx_place_among_statics(word);
    return &futex_locks[rb_mix(place) % FUTEX_LOCKS];
}

static void explain_futex(unsigned fiber, const volatile void *word)
{
    if (rbx_is_lock(word) && *(const volatile uint32_t *)word)
        rbx_explain_lock(fiber, word);
    else
        rbx_note(rbx_site_of(fiber), "sleeps on %s, and nobody will wake it",
                 rbx_name_of(word, sizeof(uint32_t)));
}

int rbx_futex_wait(uint32_t *word, uint32_t expected, uint64_t deadline_ns)
{
    int *lock = lock_for(word);
    rbx_inner_lock(lock);
    rbx_fence(RBX_SEQ_CST);
    bool unchanged =
        rbx_atomic_load((struct rbx_atomic){word, sizeof *word, RBX_RELAXED, false}) == expected;
    int error = unchanged ? enqueue(word, deadline_ns) : EAGAIN;
    rbx_inner_unlock(lock);
    if (!queued_on[rbx_self()])
        return error;
    rbx_trace(RBX_NOTABLE, "waits for %s", rbx_name_of(word, sizeof *word));
    error = await(word, deadline_ns, explain_futex);
    rbx_acquire_on(lock);
    return error;
}

/* It does not touch the word, which may be gone by then. */
int rbx_futex_wake(uint32_t *word, int count)
{
    int *lock = lock_for(word);
    rbx_inner_lock(lock);
    int woken = dequeue(word, count);
    rbx_inner_unlock(lock);
    return woken;
}

int standin_pthread_cond_init(pthread_cond_t *condition)
{
    RBX_HOOK;
    rbx_plain_write(condition, sizeof(pthread_cond_t));
    memset(condition, 0, sizeof(pthread_cond_t));
    return 0;
}

int standin_pthread_cond_destroy(pthread_cond_t *condition)
{
    RBX_HOOK;
    rbx_plain_write(condition, sizeof(pthread_cond_t));
    *(int *)condition = RBX_DESTROYED;
    return 0;
}

int standin_pthread_cond_wait(pthread_cond_t *condition, pthread_mutex_t *mutex)
{
    RBX_HOOK;
    return rbx_condition_wait(condition, mutex, RB_FOREVER);
}

int standin_pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   const struct timespec *until)
{
    RBX_HOOK;
    return rbx_condition_wait(condition, mutex, rbx_deadline_at(until));
}

int standin_pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex,
                                   clockid_t clock, const struct timespec *until)
{
    RBX_HOOK;
    (void)clock;
    return rbx_condition_wait(condition, mutex, rbx_deadline_at(until));
}

int standin_pthread_cond_signal(pthread_cond_t *condition)
{
    RBX_HOOK;
    rbx_condition_wake(condition, 1);
    return 0;
}

int standin_pthread_cond_broadcast(pthread_cond_t *condition)
{
    RBX_HOOK;
    rbx_condition_wake(condition, INT_MAX);
    return 0;
}

void standin_rb_futex_wait(uint32_t *word, uint32_t expected, uint64_t timeout_ns)
{
    RBX_HOOK;
    rbx_futex_wait(word, expected,
                   timeout_ns >= RBX_NO_WAIT - rbx_now_ns ? RB_FOREVER : rbx_now_ns + timeout_ns);
}

void standin_rb_futex_wake_one(uint32_t *word)
{
    RBX_HOOK;
    rbx_futex_wake(word, 1);
}

void standin_rb_futex_wake_all(uint32_t *word)
{
    RBX_HOOK;
    rbx_futex_wake(word, INT_MAX);
}

/* Success is 0 in <threads.h> too. */
int standin_cnd_init(pthread_cond_t *condition) SAME_AS(standin_pthread_cond_init);
int standin_cnd_destroy(pthread_cond_t *condition) SAME_AS(standin_pthread_cond_destroy);
int standin_cnd_signal(pthread_cond_t *condition) SAME_AS(standin_pthread_cond_signal);
int standin_cnd_broadcast(pthread_cond_t *condition) SAME_AS(standin_pthread_cond_broadcast);
