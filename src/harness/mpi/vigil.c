#include "harness/mpi/vigil.h"

#include <inttypes.h>
#include <signal.h>

#include "program/alarm.h"
#include "program/signal_name.h"
#include "program/task.h"
#include "sync/os.h"

enum { TICK_MS = 50, GRACE_MS = 1000 };

static void hear_interrupts(void)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(SIG_UNBLOCK, &signals, NULL);
}

/* Time is counted in ticks, so that Ctrl-Z does not use it up. */
static void keep_vigil(void *argument)
{
    const struct rb_vigil *vigil = argument;
    uint32_t alarms = 0;
    uint64_t waited_ms = 0, signalled_ms = 0;
    hear_interrupts();
    while (!((alarms |= rb_await_alarms(TICK_MS * RB_NS_PER_MS)) & RB_ALARM_FINISHED)) {
        waited_ms += TICK_MS;
        if (alarms & RB_ALARM_SIGNALLED)
            signalled_ms += TICK_MS;
        if (alarms & RB_ALARM_CRASHED)
            rb_fail(RB_EXIT_INCORRECT, "a thread died of SIG%s in %s",
                    rb_signal_name(rb_crash_signal()), vigil->call);
        if (signalled_ms >= GRACE_MS)
            rb_fail(vigil->status == RB_EXIT_OK ? RB_EXIT_INTERRUPTED : vigil->status,
                    "a signal ended the wait for %s", vigil->call);
        if (waited_ms >= vigil->limit_ms)
            rb_fail(vigil->status, "gave up waiting for %s after %" PRIu64 " ms (--timeout)",
                    vigil->call, vigil->limit_ms);
    }
    if (alarms & RB_ALARM_SIGNALLED)
        rb_raise_alarm(RB_ALARM_SIGNALLED);
}

void rb_begin_vigil(struct rb_vigil *vigil)
{
    vigil->thread = rb_spawn(keep_vigil, vigil);
}

void rb_end_vigil(struct rb_vigil *vigil)
{
    rb_raise_alarm(RB_ALARM_FINISHED);
    pthread_join(vigil->thread, NULL);
}
