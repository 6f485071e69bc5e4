/* A model of what liburcu's QSBR flavour promises, in place of the library. The explorer checks our
 * use of that promise; it does not see inside liburcu.
 *
 * A read-side section that began before a grace period happens before its end. One that the grace
 * period did not wait for comes after its beginning. */
#include "explore/engine/trace.h"
#include "explore/runtime/hook.h"

static struct {
    uint64_t periods_begun;
    uint64_t seen[RBX_MAX_FIBERS]; /* one more than that, at its last quiescent state; 0 offline */
} rcu RBX_PER_SCHEDULE;

static void report(bool online)
{
    rbx_arrive((struct rbx_step){&rcu, RBX_USES, .is_minor = true});
    rbx_release_on(&rcu.seen[rbx_self()]);
    rbx_acquire_on(&rcu.periods_begun);
    rcu.seen[rbx_self()] = online ? rcu.periods_begun + 1 : 0;
    rbx_wake_all(&rcu);
}

static void quiescent_state(void)
{
    RBX_HOOK;
    report(true);
}

static void thread_offline(void)
{
    RBX_HOOK;
    report(false);
}

static int read_ongoing(void)
{
    return rcu.seen[rbx_self()] != 0;
}

static void explain(unsigned fiber, const volatile void *address)
{
    (void)address;
    rbx_note(rbx_site_of(fiber), "waits for a grace period, which an online thread holds up");
}

static void synchronize_rcu(void)
{
    RBX_HOOK;
    bool was_online = rcu.seen[rbx_self()];
    report(false);
    uint64_t period = ++rcu.periods_begun;
    rbx_release_on(&rcu.periods_begun);
    for (unsigned fiber = 0; fiber < rbx_started(); fiber++) {
        while (rcu.seen[fiber] && rcu.seen[fiber] <= period)
            rbx_block(&rcu, RB_FOREVER, explain);
        rbx_acquire_on(&rcu.seen[fiber]);
    }
    rbx_effect();
    rbx_trace(RBX_NOTABLE, "ends a grace period");
    if (was_online)
        report(true);
}

/* In this flavour a read-side critical section is only a note to the reader. */
static void nothing(void)
{
}

IN_PLACE_OF(urcu_qsbr_quiescent_state, quiescent_state);
IN_PLACE_OF(urcu_qsbr_thread_online, quiescent_state);
IN_PLACE_OF(urcu_qsbr_register_thread, quiescent_state);
IN_PLACE_OF(urcu_qsbr_thread_offline, thread_offline);
IN_PLACE_OF(urcu_qsbr_unregister_thread, thread_offline);
IN_PLACE_OF(urcu_qsbr_read_ongoing, read_ongoing);
IN_PLACE_OF(urcu_qsbr_synchronize_rcu, synchronize_rcu);
IN_PLACE_OF(urcu_qsbr_read_lock, nothing);
IN_PLACE_OF(urcu_qsbr_read_unlock, nothing);
