#include "harness/watchdog.h"

#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/host.h"
#include "sync/os.h"

#define TICK_NS (50 * RB_NS_PER_MS)

/* What the main thread is told of, as bits. */
enum { FINISHED = 1, CRASHED = 2, SIGNALLED = 4 };

static _Atomic uint32_t events;
static _Atomic int crash_signal;

/* Makes AddressSanitizer end in SIGABRT, so that its findings too are reported as a crash. */
const char *__asan_default_options(void);
const char *__asan_default_options(void)
{
    return "abort_on_error=1";
}

static void post(uint32_t event)
{
    atomic_fetch_or(&events, event);
    rb_futex_wake_one(&events);
}

static void on_interrupt(int number)
{
    (void)number;
    post(SIGNALLED);
}

/* The thread may hold any lock, so it does no reporting itself. */
static void on_crash(int number)
{
    if (gettid() == getpid()) {
        signal(number, SIG_DFL); /* This is the watchdog, or a worker process: die of it. */
        raise(number);
        return;
    }
    atomic_store(&crash_signal, number);
    post(CRASHED);
    for (;;)
        pause();
}

static void mask_interrupts(int how)
{
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGTERM);
    pthread_sigmask(how, &signals, NULL);
}

void rb_watchdog_prepare(void)
{
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP};
    mask_interrupts(SIG_BLOCK);
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    action = (struct sigaction){.sa_handler = on_crash, .sa_flags = SA_ONSTACK};
    for (size_t i = 0; i < RB_LENGTH(crashes); i++)
        sigaction(crashes[i], &action, NULL);
}

struct start {
    void (*body)(void *);
    void *argument;
};

static void *thread_main(void *argument)
{
    struct start start = *(struct start *)argument;
    free(argument);
    char memory[1 << 16];
    stack_t signal_stack = {.ss_sp = memory, .ss_size = sizeof memory}, before;
    sigaltstack(&signal_stack, &before);
    start.body(start.argument);
    sigaltstack(&before, NULL);
    return NULL;
}

pthread_t rb_spawn(void (*body)(void *), void *argument)
{
    struct start *start = rb_malloc(sizeof *start);
    *start = (struct start){body, argument};
    pthread_t thread;
    int error = pthread_create(&thread, NULL, thread_main, start);
    if (error)
        rb_fail(RB_EXIT_RESOURCE, "cannot create a thread: %s; ask for fewer, or raise ulimit",
                strerror(error));
    return thread;
}

/* Signals of several children may merge into one, so rb_join_task() looks too. */
static void on_child(int number, siginfo_t *child, void *context)
{
    (void)number, (void)context;
    if (child->si_code == CLD_EXITED && child->si_status == RB_EXIT_RESOURCE)
        _exit(RB_EXIT_RESOURCE); /* It has said why. */
    if (child->si_code == CLD_EXITED && child->si_status == RB_EXIT_OK)
        return;
    atomic_store(&crash_signal, child->si_code == CLD_EXITED ? SIGCHLD : child->si_status);
    post(CRASHED);
}

struct rb_task rb_start_task(bool as_process, void (*body)(void *), void *argument)
{
    if (!as_process)
        return (struct rb_task){.thread = rb_spawn(body, argument)};
    struct sigaction action = {.sa_sigaction = on_child,
                               .sa_flags = SA_SIGINFO | SA_RESTART | SA_NOCLDSTOP};
    sigaction(SIGCHLD, &action, NULL);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        rb_fail(RB_EXIT_RESOURCE, "cannot create a process: %s", strerror(errno));
    if (child > 0)
        return (struct rb_task){.process = child};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent)
        body(argument);
    _exit(RB_EXIT_OK);
}

void rb_join_task(struct rb_task task)
{
    int status = 0;
    if (task.process)
        waitpid(task.process, &status, 0);
    else
        pthread_join(task.thread, NULL);
    if (status) {
        atomic_store(&crash_signal, WIFSIGNALED(status) ? WTERMSIG(status) : SIGCHLD);
        post(CRASHED);
    }
}

static void run_experiment(void *argument)
{
    const struct rb_watchdog *watchdog = argument;
    watchdog->experiment(watchdog->context);
    post(FINISHED);
}

void rb_watchdog_list(const char *role, unsigned index, pid_t thread, int64_t operations)
{
    char description[256] = "not started";
    if (thread)
        rb_describe_thread(thread, description, sizeof description);
    rb_warn("  %s %u: %" PRId64 " ops, %s", role, index, operations, description);
}

bool rb_watchdog_run(const struct rb_watchdog *watchdog, struct rb_verdict *verdict)
{
    pthread_t experiment = rb_spawn(run_experiment, (void *)watchdog);
    mask_interrupts(SIG_UNBLOCK);

    /* Quiet time is counted in ticks, so that a process resumed after Ctrl-Z has not "hung". */
    uint64_t quiet_ns = 0, last_progress = 0;
    while (quiet_ns < watchdog->timeout_ms * RB_NS_PER_MS) {
        rb_futex_wait(&events, 0, TICK_NS);
        uint32_t happened = atomic_exchange(&events, 0);
        if (happened & CRASHED) {
            RB_JUDGE(verdict, RB_CRASHED, "a worker died of SIG%s",
                     sigabbrev_np(crash_signal) ? sigabbrev_np(crash_signal) : "RT");
            return false;
        }
        if (happened & FINISHED) {
            pthread_join(experiment, NULL);
            return true;
        }
        if (happened & SIGNALLED &&
            !(watchdog->interrupt && watchdog->interrupt(watchdog->context))) {
            RB_JUDGE(verdict, RB_INTERRUPTED, "a signal came before there was a result");
            return false;
        }
        uint64_t progress = watchdog->progress(watchdog->context);
        quiet_ns = progress == last_progress && !happened ? quiet_ns + TICK_NS : 0;
        last_progress = progress;
    }
    RB_JUDGE(verdict, RB_HUNG, "no progress for %" PRIu64 " ms", watchdog->timeout_ms);
    rb_warn("the watchdog found these threads (R is running, S is asleep in the kernel):");
    watchdog->list_threads(watchdog->context);
    return false;
}

struct rb_option rb_timeout_option(uint64_t *timeout_ms)
{
    *timeout_ms = rb_under_valgrind() ? 60000 : 5000;
    return (struct rb_option){
        .names = {"timeout"},
        .argument = "MS",
        .help = "No progress for this long is a hang. Default: 5000, or 60000 under Valgrind.",
        .number = timeout_ms,
        .min = 1,
        .max = INT32_MAX,
    };
}
