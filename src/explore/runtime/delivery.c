/* A thread handles a signal as soon as it next runs: on entering a hook, before a hook's first
 * step, or in a wait. The schedule decides when that is, so a replay does the same.
 *
 * So once pthread_kill() has returned, its target makes no step before its handler, unless it
 * blocks the signal. Neutralisation-based reclamation (Singh, Brown and Mashtizadeh, 2021) assumes
 * that, and so what the target has done is ordered before what the sender does next. */
#include "explore/runtime/delivery.h"

#include <stdio.h>
#include <ucontext.h>
#include <unistd.h>

#include "explore/engine/region.h"
#include "explore/engine/trace.h"
#include "explore/runtime/hook.h"
#include "program/signal_name.h"

#define UNBLOCKABLE (RBX_SIGNAL_BIT(SIGKILL) | RBX_SIGNAL_BIT(SIGSTOP))
#define HARMLESS                                                                                   \
    (RBX_SIGNAL_BIT(SIGCHLD) | RBX_SIGNAL_BIT(SIGCONT) | RBX_SIGNAL_BIT(SIGURG) |                  \
     RBX_SIGNAL_BIT(SIGWINCH))
#define STOPPING                                                                                   \
    (RBX_SIGNAL_BIT(SIGSTOP) | RBX_SIGNAL_BIT(SIGTSTP) | RBX_SIGNAL_BIT(SIGTTIN) |                 \
     RBX_SIGNAL_BIT(SIGTTOU))

struct sent {
    unsigned count; /* only real-time signals queue. Senders release on its address. */
    int code;
};

struct receiver {
    rbx_signal_set mask, pending, awaited;
    unsigned handled, depth;
    unsigned timer_depth, wait_depth; /* of a timer's handler, and of one inside a wait; or 0 */
    uint64_t resumed_wait_in;         /* the hook whose wait might have failed with EINTR */
    struct sent *sent;                /* by number; NULL until the first */
};

/* Made at the first use, so that other programs have nothing to reset. */
static struct signals {
    struct sigaction *actions[RBX_LAST_SIGNAL + 1];
    struct receiver receivers[RBX_ANY_THREAD + 1];
} * signals RBX_PER_SCHEDULE;

static void *take_zeroed(size_t size)
{
    return memset(rbx_take_scratch(size), 0, size);
}

static struct signals *state(void)
{
    return signals ? signals : (signals = take_zeroed(sizeof *signals));
}

static struct receiver *receiver_of(unsigned fiber)
{
    return &state()->receivers[fiber];
}

rbx_signal_set rbx_signal_set_of(const sigset_t *set)
{
    rbx_signal_set bits;
    memcpy(&bits, set, sizeof bits);
    return bits & ~UNBLOCKABLE;
}

void rbx_write_signal_set(sigset_t *to, rbx_signal_set set)
{
    memcpy(to, &set, sizeof set);
}

struct sigaction rbx_signal_action(int number)
{
    const struct sigaction *action = state()->actions[number];
    return action ? *action : (struct sigaction){.sa_handler = SIG_DFL};
}

static bool is_ignored(int number)
{
    sighandler_t handler = rbx_signal_action(number).sa_handler;
    return handler == SIG_IGN || (handler == SIG_DFL && HARMLESS & RBX_SIGNAL_BIT(number));
}

static rbx_signal_set pending_for(unsigned fiber)
{
    return receiver_of(fiber)->pending | receiver_of(RBX_ANY_THREAD)->pending;
}

static rbx_signal_set deliverable_to(unsigned fiber)
{
    return pending_for(fiber) & ~receiver_of(fiber)->mask & ~receiver_of(fiber)->awaited;
}

static void update_signalled(void)
{
    rbx_signalled = (struct rbx_fibers){0};
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        if (deliverable_to(fiber))
            rbx_add(&rbx_signalled, fiber);
}

/* As in Linux, it takes a lock that senders take too. So even a sender that finds its signal
 * blocked comes after what the thread did before blocking it. */
static void set_mask(rbx_signal_set mask)
{
    struct receiver *self = receiver_of(rbx_self());
    self->mask = mask;
    rbx_release_on(self);
    update_signalled();
}

static void note_race_with_signals(void)
{
    if (rbx_started() > 1)
        rbx_result.gap = "a signal could arrive at moments that the search does not try";
}

void rbx_set_signal_action(int number, const struct sigaction *action)
{
    struct sigaction **slot = &state()->actions[number];
    *slot = *slot ? *slot : rbx_take_scratch(sizeof **slot);
    **slot = *action;
    if (!rbx_alone)
        rbx_release_on(slot);
    if (!rbx_interrupter.deliver)
        return;
    note_race_with_signals();
    for (unsigned fiber = 0; fiber <= RBX_ANY_THREAD && is_ignored(number); fiber++)
        receiver_of(fiber)->pending &= ~RBX_SIGNAL_BIT(number);
    update_signalled();
}

/* The lowest of the set, which must be pending for the calling thread. */
static siginfo_t take(rbx_signal_set set)
{
    int number = __builtin_ctzll(set) + 1;
    struct receiver *from = receiver_of(rbx_self());
    if (!(from->pending & RBX_SIGNAL_BIT(number)))
        from = receiver_of(RBX_ANY_THREAD);
    struct sent *sent = &from->sent[number];
    if (--sent->count == 0)
        from->pending &= ~RBX_SIGNAL_BIT(number);
    rbx_acquire_on(sent);
    if (number == SIGALRM)
        rbx_acquire_on(signals);
    update_signalled();

    /* A systematic search then lets threads go on that it had taken to be spinning for good. */
    rbx_result.timeouts += rbx_is_systematic();
    siginfo_t info = {.si_signo = number, .si_code = sent->code};
    info.si_pid = sent->code == SI_KERNEL ? 0 : getpid();
    return info;
}

static _Noreturn void act_by_default(int number)
{
    if (STOPPING & RBX_SIGNAL_BIT(number))
        rbx_unsupported("is stopped by a signal");
    rbx_note(rbx_here(), "gets the signal, and has no handler for it");
    rbx_found(RBX_CRASH, "%s died of SIG%s", rbx_calls[rbx_self()].thread, rb_signal_name(number));
}

static void run_handler(siginfo_t info)
{
    int number = info.si_signo;
    struct sigaction action = rbx_signal_action(number);
    if (action.sa_handler == SIG_DFL)
        act_by_default(number);
    rbx_acquire_on(&signals->actions[number]);
    if ((unsigned)action.sa_flags & SA_RESETHAND)
        signals->actions[number] = NULL;

    struct receiver *self = receiver_of(rbx_self());
    ucontext_t context = {0};
    rbx_write_signal_set(&context.uc_sigmask, self->mask);
    set_mask(self->mask | rbx_signal_set_of(&action.sa_mask) |
             (action.sa_flags & SA_NODEFER ? 0 : RBX_SIGNAL_BIT(number)));
    self->handled++;
    unsigned depth = self->depth++;
    if (info.si_code == SI_KERNEL && !self->timer_depth)
        self->timer_depth = self->depth;
    rbx_trace(RBX_NOTABLE, "handles SIG%s", rb_signal_name(number));
    rbx_step(NULL, RBX_PASSES);
    if (action.sa_flags & SA_SIGINFO)
        action.sa_sigaction(number, &info, &context);
    else
        action.sa_handler(number);
    rbx_settle();
    rbx_leave_handlers(depth);
    set_mask(rbx_signal_set_of(&context.uc_sigmask));
}

static void deliver(void)
{
    struct rbx_calls *calls = &rbx_calls[rbx_self()];
    const void *latest = calls->latest, *stack = calls->stack;
    for (rbx_signal_set set; !rbx_unsettled && (set = deliverable_to(rbx_self()));) {
        siginfo_t info = take(set);
        if (!is_ignored(info.si_signo))
            run_handler(info);
        calls->latest = latest;
        calls->stack = stack;
    }
}

static void deliver_in_wait(bool is_join)
{
    struct receiver *self = receiver_of(rbx_self());
    rbx_signal_set set = deliverable_to(rbx_self());
    bool restarts =
        is_join || !set || rbx_signal_action(__builtin_ctzll(set) + 1).sa_flags & SA_RESTART;
    unsigned outer = self->wait_depth;
    self->wait_depth = self->depth + 1;
    rbx_settle();
    deliver();
    self->wait_depth = outer;
    self->resumed_wait_in = restarts ? 0 : rbx_calls[rbx_self()].hooks;
}

/* A real wait might have ended with EINTR, so this deadlock may be the model's fault. */
static void review_finding(void)
{
    RBX_EACH_FIBER (fiber, rbx_unfinished()) {
        uint64_t hook = receiver_of(fiber)->resumed_wait_in;
        if (rbx_result.finding != RBX_DEADLOCK || !hook || hook != rbx_calls[fiber].hooks)
            continue;
        rbx_result.finding = RBX_UNSUPPORTED;
        snprintf(rbx_story.detail, sizeof rbx_story.detail,
                 "the code may count on a signal to end a wait with EINTR, which the explorer "
                 "models only for sleeps and waits for signals");
    }
}

static void begin_interrupts(void)
{
    state();
    rbx_interrupter.deliver = deliver;
    rbx_interrupter.deliver_in_wait = deliver_in_wait;
    rbx_interrupter.ended = review_finding;
}

rbx_signal_set rbx_signal_mask(void)
{
    return signals ? receiver_of(rbx_self())->mask : 0;
}

void rbx_set_signal_mask(rbx_signal_set mask)
{
    if (mask == rbx_signal_mask())
        return;
    set_mask(mask);
    deliver();
}

rbx_signal_set rbx_pending_signals(void)
{
    return pending_for(rbx_self());
}

unsigned rbx_signals_handled(void)
{
    return signals ? receiver_of(rbx_self())->handled : 0;
}

void rbx_inherit_signal_mask(unsigned child)
{
    if (!signals)
        return;
    *receiver_of(child) = (struct receiver){.mask = rbx_signal_mask()};
    update_signalled();
}

/* As in Linux, the main thread if it can. RBX_ANY_THREAD if every thread blocks the signal. */
static unsigned taker_of(int number)
{
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        if ((~receiver_of(fiber)->mask | receiver_of(fiber)->awaited) & RBX_SIGNAL_BIT(number))
            return fiber;
    return RBX_ANY_THREAD;
}

/* A fiber that is alone records nothing, as it expects the others to wait until it has ended. */
static void stop_being_alone(void)
{
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        rbx_view_join(&rbx_clocks[fiber].now, rbx_own_view());
    rbx_advance(rbx_self());
    rbx_alone = false;
}

static struct sent *post(unsigned fiber, int number, int code)
{
    fiber = fiber == RBX_ANY_THREAD ? taker_of(number) : fiber;
    struct receiver *to = receiver_of(fiber);
    if (rbx_alone && fiber != rbx_self())
        stop_being_alone();
    to->sent = to->sent ? to->sent : take_zeroed((RBX_LAST_SIGNAL + 1) * sizeof *to->sent);
    bool queues = to->pending & RBX_SIGNAL_BIT(number) && number >= SIGRTMIN;
    to->sent[number] = (struct sent){queues ? to->sent[number].count + 1 : 1, code};
    to->pending |= RBX_SIGNAL_BIT(number);
    update_signalled();
    if (fiber == RBX_ANY_THREAD)
        return &to->sent[number];
    if ((~to->mask | to->awaited) & RBX_SIGNAL_BIT(number))
        rbx_wake(to, fiber);
    if (deliverable_to(fiber))
        rbx_interrupt(fiber);
    return &to->sent[number];
}

void rbx_send_signal(unsigned fiber, int number, int code)
{
    begin_interrupts();
    note_race_with_signals();
    rbx_trace(RBX_NOTABLE, "sends SIG%s to %s", rb_signal_name(number),
              fiber == RBX_ANY_THREAD ? "the process" : rbx_calls[fiber].thread);
    if (fiber != RBX_ANY_THREAD && fiber != rbx_self()) {
        rbx_acquire_on(receiver_of(fiber));
        if (!rbx_has(rbx_unfinished(), fiber) ||
            !(receiver_of(fiber)->mask & RBX_SIGNAL_BIT(number) || is_ignored(number)))
            rbx_catch_up_with(fiber);
    }
    rbx_release_on(post(fiber, number, code));
    rbx_effect();
    deliver();
}

void rbx_prepare_timer_signal(void)
{
    begin_interrupts();
    rbx_release_on(signals);
}

void rbx_send_timer_signal(void)
{
    post(RBX_ANY_THREAD, SIGALRM, SI_KERNEL);
}

bool rbx_wants_timer_signal(void)
{
    unsigned fiber = taker_of(SIGALRM);
    if (receiver_of(fiber)->pending & RBX_SIGNAL_BIT(SIGALRM))
        return false;
    if (fiber == RBX_ANY_THREAD || receiver_of(fiber)->awaited & RBX_SIGNAL_BIT(SIGALRM))
        return true;
    const struct sigaction *action = signals->actions[SIGALRM];
    return action && action->sa_handler != SIG_DFL && action->sa_handler != SIG_IGN;
}

bool rbx_is_handling_timer_signal(void)
{
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        if (signals && receiver_of(fiber)->timer_depth)
            return true;
    return false;
}

static void explain_wait(unsigned fiber, const volatile void *receiver)
{
    (void)receiver;
    rbx_note(rbx_site_of(fiber), "waits for a signal, which nobody will send");
}

siginfo_t rbx_await_signal(rbx_signal_set wanted, uint64_t deadline_ns)
{
    struct receiver *self = receiver_of(rbx_self());
    for (unsigned handled = self->handled; handled == self->handled; deliver()) {
        if (pending_for(rbx_self()) & wanted)
            return take(pending_for(rbx_self()) & wanted);
        if (deliverable_to(rbx_self()))
            continue;
        self->awaited = wanted;
        bool is_woken = deadline_ns > rbx_now_ns && rbx_block(self, deadline_ns, explain_wait);
        self->awaited = 0;
        update_signalled();
        if (!is_woken)
            break;
    }
    return (siginfo_t){0};
}

unsigned rbx_handler_depth(void)
{
    return signals ? receiver_of(rbx_self())->depth : 0;
}

void rbx_leave_handlers(unsigned depth)
{
    if (depth >= rbx_handler_depth())
        return;
    struct receiver *self = receiver_of(rbx_self());
    self->depth = depth;
    self->timer_depth = self->timer_depth > depth ? 0 : self->timer_depth;
}

bool rbx_would_abandon_wait(unsigned depth)
{
    return signals && receiver_of(rbx_self())->wait_depth > depth;
}
