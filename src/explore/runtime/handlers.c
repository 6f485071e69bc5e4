/* Stand-ins for the calls that set signal handlers and masks, send signals, and wait for them. Test
 * frameworks set handlers for crashes, but those never run: the explorer reports a crash itself. */
#include <errno.h>
#include <unistd.h>

#include "explore/engine/signals.h"
#include "explore/runtime/delivery.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/threads.h"
#include "explore/runtime/time.h"
#include "program/signal_name.h"

/* For the calls that report an error in errno. */
static int status_for(int error)
{
    if (error)
        errno = error;
    return error ? -1 : 0;
}

static int exchange_action(int number, const struct sigaction *action, struct sigaction *old)
{
    if (number < 1 || number > RBX_LAST_SIGNAL ||
        (action && (number == SIGKILL || number == SIGSTOP)))
        return status_for(EINVAL);
    struct sigaction before = rbx_signal_action(number);
    if (action)
        rbx_set_signal_action(number, action);
    if (old)
        *old = before;
    return 0;
}

int standin_sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    RBX_HOOK;
    return exchange_action(number, action, old);
}

static sighandler_t exchange_handler(int number, sighandler_t handler, unsigned flags)
{
    struct sigaction action = {.sa_handler = handler, .sa_flags = (int)flags}, old;
    return exchange_action(number, &action, &old) ? SIG_ERR : old.sa_handler;
}

sighandler_t standin_signal(int number, sighandler_t handler)
{
    RBX_HOOK;
    return exchange_handler(number, handler, SA_RESTART);
}

/* What signal() is under -std=c11. */
sighandler_t standin___sysv_signal(int number, sighandler_t handler)
{
    RBX_HOOK;
    return exchange_handler(number, handler, SA_RESETHAND | SA_NODEFER);
}

int standin_sigaltstack(const stack_t *stack, stack_t *old)
{
    (void)stack;
    if (old)
        *old = (stack_t){.ss_flags = SS_DISABLE};
    return 0;
}

/* Masks. */

static int change_mask(int how, const sigset_t *set, sigset_t *old)
{
    if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK)
        return EINVAL;
    rbx_signal_set mask = rbx_signal_mask(), given = set ? rbx_signal_set_of(set) : 0;
    if (old)
        rbx_write_signal_set(old, mask);
    if (set)
        rbx_set_signal_mask(how == SIG_BLOCK     ? mask | given
                            : how == SIG_UNBLOCK ? mask & ~given
                                                 : given);
    return 0;
}

int standin_pthread_sigmask(int how, const sigset_t *set, sigset_t *old)
{
    RBX_HOOK;
    return change_mask(how, set, old);
}

int standin_sigprocmask(int how, const sigset_t *set, sigset_t *old)
{
    RBX_HOOK;
    return status_for(change_mask(how, set, old));
}

int standin_sigpending(sigset_t *set)
{
    RBX_HOOK;
    rbx_step(NULL, RBX_YIELDS);
    rbx_write_signal_set(set, rbx_pending_signals());
    return 0;
}

/* Sending. */

static int send_to(unsigned fiber, int number)
{
    if (number < 0 || number > RBX_LAST_SIGNAL)
        return EINVAL;
    if (rbx_is_crash_signal(number)) {
        if (fiber != rbx_self() && fiber != RBX_ANY_THREAD)
            rbx_unsupported("sends SIG%s to another thread", rb_signal_name(number));
        rbx_note(rbx_here(), "crashes");
        rbx_found(RBX_CRASH, "%s died of SIG%s", rbx_calls[rbx_self()].thread,
                  rb_signal_name(number));
    }
    rbx_step(NULL, RBX_PASSES);
    if (number)
        rbx_send_signal(fiber, number, fiber == RBX_ANY_THREAD ? SI_USER : SI_TKILL);
    return 0;
}

int standin_pthread_kill(pthread_t id, int number)
{
    RBX_HOOK;
    for (unsigned fiber = 0; fiber < rbx_started(); fiber++)
        if (rbx_thread_id(fiber) == id)
            return send_to(fiber, number);
    return ESRCH;
}

int standin_raise(int number)
{
    RBX_HOOK;
    return status_for(send_to(rbx_self(), number));
}

int standin_kill(pid_t process, int number)
{
    RBX_HOOK;
    if (process != getpid())
        rbx_unsupported("calls kill() for another process, which the explorer does not model");
    return status_for(send_to(RBX_ANY_THREAD, number));
}

/* Waiting. Each begins with a step, so that a signal can come just too early for it. */

static int await_handler(rbx_signal_set mask)
{
    rbx_step(NULL, RBX_PASSES);
    rbx_signal_set before = rbx_signal_mask();
    unsigned handled = rbx_signals_handled();
    rbx_set_signal_mask(mask);
    if (handled == rbx_signals_handled())
        rbx_await_signal(0, RB_FOREVER);
    rbx_set_signal_mask(before);
    return status_for(EINTR);
}

int standin_pause(void)
{
    RBX_HOOK;
    return await_handler(rbx_signal_mask());
}

int standin_sigsuspend(const sigset_t *mask)
{
    RBX_HOOK;
    return await_handler(rbx_signal_set_of(mask));
}

static int await_one_of(const sigset_t *set, siginfo_t *info, uint64_t deadline_ns)
{
    rbx_step(NULL, RBX_YIELDS);
    unsigned handled = rbx_signals_handled();
    siginfo_t taken = rbx_await_signal(rbx_signal_set_of(set), deadline_ns);
    if (!taken.si_signo)
        return status_for(handled == rbx_signals_handled() ? EAGAIN : EINTR);
    if (info)
        *info = taken;
    return taken.si_signo;
}

int standin_sigtimedwait(const sigset_t *set, siginfo_t *info, const struct timespec *span)
{
    RBX_HOOK;
    return await_one_of(set, info, rbx_deadline_after(span));
}

int standin_sigwaitinfo(const sigset_t *set, siginfo_t *info)
{
    RBX_HOOK;
    return await_one_of(set, info, RB_FOREVER);
}

int standin_sigwait(const sigset_t *set, int *number)
{
    RBX_HOOK;
    int taken;
    do
        taken = await_one_of(set, NULL, RB_FOREVER);
    while (taken < 0);
    rbx_plain_write(number, sizeof *number);
    *number = taken;
    return 0;
}

sighandler_t standin_bsd_signal(int number, sighandler_t handler) SAME_AS(standin_signal);
sighandler_t standin_sysv_signal(int number, sighandler_t handler) SAME_AS(standin___sysv_signal);
