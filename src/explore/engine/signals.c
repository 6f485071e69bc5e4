#include "explore/engine/signals.h"

#include <signal.h>
#include <string.h>
#include <sys/time.h>

#include "explore/engine/fiber.h"
#include "explore/engine/finding.h"
#include "sync/fail.h"

#define STUCK_CPU_SECONDS 2

static volatile sig_atomic_t moved;

static void on_crash(int number)
{
    if (rbx_inside_fiber())
        rbx_found(RBX_CRASH, "a thread died of SIG%s", sigabbrev_np(number));
    signal(number, SIG_DFL);
}

/* For a loop that touches no memory, and so never comes back to the scheduler. */
static void on_timer(int number)
{
    (void)number;
    if (rbx_inside_fiber() && !moved)
        rbx_found(RBX_LIVELOCK, "a thread ran for %d s without finishing", STUCK_CPU_SECONDS);
    moved = false;
}

void rbx_catch_signals(void)
{
    static char stack[1 << 16];
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    rb_catch_crashes(on_crash);
    struct sigaction action = {.sa_handler = on_timer, .sa_flags = SA_ONSTACK | SA_RESTART};
    sigaction(SIGVTALRM, &action, NULL);
    struct timeval period = {STUCK_CPU_SECONDS, 0};
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
}

void rbx_note_new_schedule(void)
{
    moved = true;
}
