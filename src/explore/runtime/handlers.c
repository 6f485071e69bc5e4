/* Stand-ins for the calls that set signal handlers. Test frameworks catch crashes, but the explorer
 * must see those itself, and must stay easy to stop. */
#include <signal.h>

#include "explore/engine/signals.h"
#include "explore/runtime/hook.h"

int standin_sigaction(int number, const struct sigaction *action, struct sigaction *old)
{
    if (!rbx_is_our_signal(number))
        return sigaction(number, action, old);
    if (old)
        *old = (struct sigaction){.sa_handler = SIG_DFL};
    return 0;
}

sighandler_t standin_signal(int number, sighandler_t handler)
{
    return rbx_is_our_signal(number) ? SIG_DFL : signal(number, handler);
}

int standin_sigaltstack(const stack_t *stack, stack_t *old)
{
    (void)stack;
    if (old)
        *old = (stack_t){.ss_flags = SS_DISABLE};
    return 0;
}

sighandler_t standin___sysv_signal(int number, sighandler_t handler) SAME_AS(standin_signal);
