/* A model of what liburcu's QSBR flavour promises, in place of the library. The explorer checks our
 * use of that promise; it does not see inside liburcu. */
#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/runtime/access.h"

/* For each online fiber, the time of its last quiescent state; 0 while it is offline. The build
 * resets this section before each schedule. */
static uint64_t quiescent_at[RBX_MAX_FIBERS] __attribute__((section("rbx_statics")));

static void report(void *caller, bool online)
{
    rbx_synchronise(caller, NULL, "");
    quiescent_at[rbx_self()] = online ? rbx_now_ns : 0;
    rbx_wake(quiescent_at, true);
}

void standin_urcu_qsbr_quiescent_state(void)
{
    report(RBX_CALLER, true);
}

void standin_urcu_qsbr_thread_offline(void)
{
    report(RBX_CALLER, false);
}

int standin_urcu_qsbr_read_ongoing(void)
{
    return quiescent_at[rbx_self()] != 0;
}

void standin_urcu_qsbr_synchronize_rcu(void)
{
    rbx_synchronise(RBX_CALLER, NULL, "");
    uint64_t began = rbx_now_ns;
    for (unsigned fiber = 0; fiber < RBX_MAX_FIBERS; fiber++)
        while (fiber != rbx_self() && quiescent_at[fiber] && quiescent_at[fiber] < began)
            rbx_block_on(quiescent_at);
    rbx_trace(RBX_NOTABLE, "ends a grace period");
}

void standin_urcu_qsbr_thread_online(void) SAME_AS(standin_urcu_qsbr_quiescent_state);
void standin_urcu_qsbr_register_thread(void) SAME_AS(standin_urcu_qsbr_quiescent_state);
void standin_urcu_qsbr_unregister_thread(void) SAME_AS(standin_urcu_qsbr_thread_offline);

/* In this flavour a read-side critical section is only a note to the reader. */
void standin_urcu_qsbr_read_lock(void)
{
}

void standin_urcu_qsbr_read_unlock(void) SAME_AS(standin_urcu_qsbr_read_lock);
