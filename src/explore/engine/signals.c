#include "explore/engine/signals.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <ucontext.h>
#include <unistd.h>

#include "explore/engine/scheduler.h"
#include "program/signal_name.h"

#define STUCK_CPU_SECONDS 2
#define TIMER_TICKS_A_SECOND 4
#define BLOCKED_LOOKS 5
#define LOOK_PERIOD_US 50000
#define BLOCKED_SIGNAL SIGURG

static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
static bool (*is_tested_code)(const void *address);

/* Where the signal struck, as if that instruction were a call that had returned. */
static const char *interrupted_at(const ucontext_t *context)
{
#if defined(__x86_64__)
    return (const char *)context->uc_mcontext.gregs[REG_RIP] + 1;
#elif defined(__aarch64__)
    return (const char *)context->uc_mcontext.pc + 1;
#elif defined(__powerpc64__)
    return (const char *)context->uc_mcontext.gp_regs[PT_NIP] + 1;
#else
    (void)context;
    return NULL;
#endif
}

/* Inside a library, the last line of the tested code that we saw is the best we have. */
static void note_place(const ucontext_t *context, const char *what)
{
    const void *address = interrupted_at(context);
    bool exact = rbx_tracing && address && is_tested_code(address);
    if (exact)
        rbx_calls[rbx_self()].latest = address;
    rbx_note(rbx_here(), "%s%s", what, exact ? "" : ", here or in a call just after");
}

static void on_crash(int number, siginfo_t *cause, void *context)
{
    if (!rbx_inside_fiber()) {
        signal(number, SIG_DFL);
        raise(number);
        return;
    }
    const char *why = "";
    /* An address that no process can have: x86 does not say which, and other processors do. */
    bool is_wild =
        cause->si_code == SI_KERNEL || (cause->si_code > 0 && (uintptr_t)cause->si_addr >> 52);
    if (number == SIGSEGV && is_wild)
        why = ": it followed a pointer that was never set, or that came from freed memory";
    else if (number == SIGSEGV && cause->si_code > 0 && (uintptr_t)cause->si_addr < 4096)
        why = ": it followed a null pointer";
    else if (number == SIGSEGV && rbx_stack_owner(cause->si_addr) == rbx_self())
        why = ": its stack overflowed";
    note_place(context, "crashes");
    rbx_found(RBX_CRASH, "%s died of SIG%s%s", rbx_calls[rbx_self()].thread, rb_signal_name(number),
              why);
}

/* The timer runs on CPU time, so a busy machine cannot set it off. */
static void on_timer(int number, siginfo_t *cause, void *context)
{
    static uint64_t last_heartbeat, still_ticks;
    static const char *last_place;
    static bool has_moved;
    (void)number, (void)cause;
    still_ticks = rbx_inside_fiber() && rbx_heartbeat() == last_heartbeat ? still_ticks + 1 : 0;
    last_heartbeat = rbx_heartbeat();
    has_moved = still_ticks > 1 && (has_moved || interrupted_at(context) != last_place);
    last_place = interrupted_at(context);
    if (still_ticks < (uint64_t)STUCK_CPU_SECONDS * TIMER_TICKS_A_SECOND)
        return;
    rbx_result.timer_stopped_it = true;
    note_place(context, "is still looping");
    /* A program may have a long sum to do, unless its loop is one jump to itself. */
    rbx_found(rbx_pace.must_finish || !has_moved ? RBX_LIVELOCK : RBX_UNSUPPORTED,
              "%s ran for %d s without ending, in a loop that reads no shared memory",
              rbx_calls[rbx_self()].thread, STUCK_CPU_SECONDS);
}

static void on_blocked(int number, siginfo_t *cause, void *context)
{
    (void)number, (void)cause;
    if (!rbx_inside_fiber())
        return;
    note_place(context, "waits");
    rbx_found(RBX_UNSUPPORTED, "the code waits in a call that the explorer does not model");
}

/* A thread that only lacks a core is not asleep. */
static bool is_asleep(pid_t thread)
{
    char text[512];
    snprintf(text, sizeof text, "/proc/self/task/%d/stat", thread);
    int file = open(text, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return false;
    ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = '\0';
    const char *after_name = strrchr(text, ')');
    return after_name && !strncmp(after_name, ") S", 3);
}

static void *watch_for_blocking(void *unused)
{
    (void)unused;
    for (uint64_t looks = 0;;) {
        uint64_t before = rbx_heartbeat();
        usleep(LOOK_PERIOD_US);
        looks =
            rbx_heartbeat() == before && rbx_inside_fiber() && is_asleep(getpid()) ? looks + 1 : 0;
        if (looks >= BLOCKED_LOOKS)
            syscall(SYS_tgkill, getpid(), getpid(), BLOCKED_SIGNAL);
    }
    return NULL;
}

/* A handler may leave by a jump, so its signal is not blocked while it runs. */
static void handle(int number, void (*handler)(int, siginfo_t *, void *))
{
    struct sigaction action = {.sa_sigaction = handler,
                               .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART};
    sigaction(number, &action, NULL);
}

bool rbx_is_crash_signal(int number)
{
    for (size_t i = 0; i < RB_LENGTH(crashes); i++)
        if (number == crashes[i])
            return true;
    return false;
}

void rbx_catch_signals(bool (*is_tested)(const void *address))
{
    static char stack[1 << 20]; /* libdw may run on it */
    is_tested_code = is_tested;
    sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL);
    for (size_t i = 0; i < RB_LENGTH(crashes); i++)
        handle(crashes[i], on_crash);
    handle(SIGVTALRM, on_timer);
    handle(BLOCKED_SIGNAL, on_blocked);
    rbx_watch_for_stalls();
}

void rbx_watch_for_stalls(void)
{
    struct timeval period = {0, 1000000 / TIMER_TICKS_A_SECOND};
    setitimer(ITIMER_VIRTUAL, &(struct itimerval){period, period}, NULL);
    rbx_start_helper_thread(watch_for_blocking, NULL);
}
