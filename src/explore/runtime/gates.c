/* Stand-ins for semaphores, barriers and once. Each keeps its state in the tested code's object. */
#include <errno.h>
#include <semaphore.h>

#include "explore/engine/trace.h"
#include "explore/memory/names.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/locks.h"
#include "explore/runtime/time.h"

/* In the first int of a semaphore or a barrier. Neither has a static initialiser. */
enum { SET_UP = 0x5e70b1e };

static void use(const char *kind, int *state, size_t size, enum rbx_action action)
{
    rbx_step(state, action);
    rbx_check_access(state, 1, RBX_WRITE);
    if (*state != SET_UP)
        rbx_report_unusable(kind, state, size);
}

static int fail_with(int error)
{
    errno = error;
    return -1;
}

/* Semaphores. */

struct semaphore {
    int state;
    unsigned count;
};

static void use_semaphore(struct semaphore *semaphore)
{
    use("semaphore", &semaphore->state, sizeof(sem_t), RBX_USES);
}

static void explain_semaphore(unsigned fiber, const volatile void *semaphore)
{
    rbx_note(rbx_site_of(fiber), "waits on %s, which nobody will post",
             rbx_name_of(semaphore, sizeof(sem_t)));
}

static int take_one(struct semaphore *semaphore, uint64_t deadline_ns)
{
    for (use_semaphore(semaphore); semaphore->count == 0; use_semaphore(semaphore)) {
        if (deadline_ns == RBX_NO_WAIT)
            return fail_with(EAGAIN);
        rbx_trace(RBX_NOTABLE, "waits on %s", rbx_name_of(semaphore, sizeof(sem_t)));
        if (rbx_times_out_early(deadline_ns) ||
            !rbx_block(semaphore, deadline_ns, explain_semaphore))
            return fail_with(ETIMEDOUT);
    }
    semaphore->count--;
    rbx_effect();
    rbx_acquire_on(semaphore);
    rbx_trace(RBX_NOTABLE, "takes from %s = %u", rbx_name_of(semaphore, sizeof(sem_t)),
              semaphore->count);
    return 0;
}

int standin_sem_init(struct semaphore *semaphore, int shared, unsigned value)
{
    RBX_HOOK;
    (void)shared;
    rbx_plain_write(semaphore, sizeof(sem_t));
    *semaphore = (struct semaphore){SET_UP, value};
    return 0;
}

int standin_sem_destroy(struct semaphore *semaphore)
{
    RBX_HOOK;
    rbx_plain_write(semaphore, sizeof(sem_t));
    semaphore->state = RBX_DESTROYED;
    return 0;
}

int standin_sem_wait(struct semaphore *semaphore)
{
    RBX_HOOK;
    return take_one(semaphore, RB_FOREVER);
}

int standin_sem_trywait(struct semaphore *semaphore)
{
    RBX_HOOK;
    return take_one(semaphore, RBX_NO_WAIT);
}

int standin_sem_timedwait(struct semaphore *semaphore, const struct timespec *until)
{
    RBX_HOOK;
    return take_one(semaphore, rbx_deadline_at(until));
}

int standin_sem_clockwait(struct semaphore *semaphore, clockid_t clock,
                          const struct timespec *until)
{
    RBX_HOOK;
    (void)clock;
    return take_one(semaphore, rbx_deadline_at(until));
}

int standin_sem_post(struct semaphore *semaphore)
{
    RBX_HOOK;
    use_semaphore(semaphore);
    semaphore->count++;
    rbx_effect();
    rbx_trace(RBX_NOTABLE, "posts %s = %u", rbx_name_of(semaphore, sizeof(sem_t)),
              semaphore->count);
    rbx_release_on(semaphore);
    rbx_wake_all(semaphore);
    return 0;
}

int standin_sem_getvalue(struct semaphore *semaphore, int *value)
{
    RBX_HOOK;
    use_semaphore(semaphore);
    rbx_acquire_on(semaphore);
    *value = (int)semaphore->count;
    return 0;
}

/* Barriers. The last to arrive orders the others, so that none touches the barrier after it opens.
 */

struct barrier {
    int state;
    unsigned wanted, arrived, maker;
};

static struct arrival {
    const struct barrier *at;
    bool uses_result, is_serial;
} arrivals[RBX_MAX_FIBERS];
RBX_PER_FIBER(arrivals);

static void explain_barrier(unsigned fiber, const volatile void *barrier)
{
    rbx_note(rbx_site_of(fiber), "waits at %s, which too few threads reach",
             rbx_name_of(barrier, sizeof(pthread_barrier_t)));
}

int standin_pthread_barrier_init(struct barrier *barrier, const void *attributes, unsigned count)
{
    RBX_HOOK;
    (void)attributes;
    rbx_plain_write(barrier, sizeof(pthread_barrier_t));
    /* Many programs leave out the destroy between rounds, or before they reuse the memory. */
    if (barrier->state == SET_UP && barrier->maker != rbx_self() &&
        rbx_place_among_statics(barrier)) {
        rbx_note(rbx_here(), "initialises it again");
        rbx_found(RBX_CORRUPT,
                  "the barrier %s was initialised by two threads, and not destroyed in between",
                  rbx_name_of(barrier, sizeof(pthread_barrier_t)));
    }
    *barrier = (struct barrier){count ? SET_UP : 0, count, 0, rbx_self()};
    return count ? 0 : EINVAL;
}

int standin_pthread_barrier_destroy(struct barrier *barrier)
{
    RBX_HOOK;
    rbx_plain_write(barrier, sizeof(pthread_barrier_t));
    barrier->state = RBX_DESTROYED;
    return 0;
}

/* A systematic search tries one order of arrival, so it has to choose which thread would be last.
 */
static void open_barrier(struct barrier *barrier)
{
    static unsigned members[RBX_MAX_FIBERS];
    unsigned count = 1;
    members[0] = rbx_self();
    bool is_told = false;
    RBX_EACH_FIBER (fiber, rbx_unfinished()) {
        if (arrivals[fiber].at != barrier)
            continue;
        arrivals[fiber].at = NULL;
        is_told |= arrivals[fiber].uses_result;
        if (fiber != rbx_self())
            members[count++] = fiber;
        rbx_view_join(&rbx_clocks[fiber].now, rbx_released_at(barrier));
        rbx_wake(barrier, fiber);
    }
    barrier->arrived = 0;
    arrivals[members[is_told ? rbx_choose(RBX_WHICH_SERIAL, count) : 0]].is_serial = true;
}

int standin_pthread_barrier_wait(struct barrier *barrier)
{
    RBX_HOOK;
    use("barrier", &barrier->state, sizeof(pthread_barrier_t), RBX_ARRIVES);
    rbx_effect();
    rbx_trace(RBX_NOTABLE, "arrives at %s", rbx_name_of(barrier, sizeof(pthread_barrier_t)));
    rbx_release_on(barrier);
    arrivals[rbx_self()] = (struct arrival){
        .at = barrier, .uses_result = rbx_is_systematic() && rbx_strategy->uses_result()};
    if (++barrier->arrived < barrier->wanted)
        rbx_block(barrier, RB_FOREVER, explain_barrier);
    else
        open_barrier(barrier);
    return arrivals[rbx_self()].is_serial ? PTHREAD_BARRIER_SERIAL_THREAD : 0;
}

/* Once. */

enum { NOT_BEGUN, BEGUN, DONE };

struct attempt {
    int *state;
    int outcome;
};

static void explain_once(unsigned fiber, const volatile void *once)
{
    rbx_note(rbx_site_of(fiber), "waits for the initialiser of %s to finish",
             rbx_name_of(once, sizeof(int)));
}

/* Also if the initialiser throws, when the next caller is to try again. */
static void end_attempt(struct attempt *attempt)
{
    rbx_settle();
    rbx_release_on(attempt->state);
    *attempt->state = attempt->outcome;
    rbx_effect();
    rbx_wake_all(attempt->state);
}

static void once(int *state, void (*initialise)(void *), void *argument)
{
    while (*state != DONE) {
        rbx_step(state, RBX_LOCKS);
        if (*state == BEGUN) {
            rbx_block(state, RB_FOREVER, explain_once);
        } else if (*state == NOT_BEGUN) {
            __attribute__((cleanup(end_attempt))) struct attempt attempt = {state, NOT_BEGUN};
            *state = BEGUN;
            rbx_acquire_on(state);
            initialise(argument);
            attempt.outcome = DONE;
        } else if (*state != DONE) {
            rbx_report_unusable("once flag", state, sizeof *state);
        }
    }
    rbx_acquire_on(state);
}

int standin_pthread_once(int *state, void (*initialise)(void *))
{
    RBX_HOOK;
    once(state, initialise, NULL);
    return 0;
}

int standin_call_once(int *state, void (*initialise)(void *)) SAME_AS(standin_pthread_once);

/* std::call_once in libc++, which does not use the above. */
void standin__ZNSt3__111__call_onceERVmPvPFvS2_E(int *state, void *argument,
                                                 void (*initialise)(void *))
{
    RBX_HOOK;
    once(state, initialise, argument);
}
