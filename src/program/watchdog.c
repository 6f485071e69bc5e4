#include "program/watchdog.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program/alarm.h"
#include "program/host.h"
#include "program/sanitizers.h"
#include "program/signal_name.h"
#include "program/whereabouts.h"
#include "sync/os.h"

#define TICK_NS (50 * RB_NS_PER_MS)
#define MAX_SILENT_THREADS 2 /* Each that does not say where it is costs a wait. */

/* What rb_watchdog_list() is to do with a thread, and what it has found. */
static struct survey {
    enum { WEIGH, DESCRIBE, LOCATE } purpose;
    struct rb_demand demand;
    unsigned silent;
} survey;

static void on_interrupt(int number)
{
    (void)number;
    rb_raise_alarm(RB_ALARM_SIGNALLED);
}

/* The thread may hold any lock, so it does no reporting itself. */
static void on_crash(int number)
{
    rb_tell_crash_site();
    if (gettid() == getpid()) {
        signal(number, SIG_DFL); /* This is the watchdog, or a worker process: die of it. */
        raise(number);
        return;
    }
    rb_note_crash(number);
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
    mask_interrupts(SIG_BLOCK);
    struct sigaction action = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    rb_whereabouts_prepare();
    rb_catch_crashes(on_crash);
    rb_sanitizers_prepare();
}

static void run_experiment(void *argument)
{
    const struct rb_watchdog *watchdog = argument;
    watchdog->experiment(watchdog->context);
    rb_raise_alarm(RB_ALARM_FINISHED);
}

static void describe(const char *role, unsigned index, pid_t thread, int64_t operations)
{
    char description[256] = "not started";
    if (thread)
        rb_describe_thread(thread, description, sizeof description);
    rb_warn("  %s %u: %" PRId64 " ops, %s", role, index, operations, description);
}

void rb_watchdog_list(const char *role, unsigned index, pid_t thread, int64_t operations)
{
    if (survey.purpose == DESCRIBE)
        describe(role, index, thread, operations);
    else if (thread && survey.purpose == WEIGH)
        rb_add_demand(&survey.demand, thread);
    else if (thread && survey.silent < MAX_SILENT_THREADS)
        survey.silent += !rb_ask_whereabouts(thread);
}

static struct rb_demand weigh_threads(const struct rb_watchdog *watchdog)
{
    survey = (struct survey){.purpose = WEIGH};
    watchdog->list_threads(watchdog->context);
    return survey.demand;
}

/* Asking a thread where it is wakes it, so all are described first. */
static void report_threads(const struct rb_watchdog *watchdog)
{
    rb_warn("the watchdog found these threads (R is running, S is asleep in the kernel):");
    survey.purpose = DESCRIBE;
    watchdog->list_threads(watchdog->context);
    survey.purpose = LOCATE;
    watchdog->list_threads(watchdog->context);
}

bool rb_watchdog_run(const struct rb_watchdog *watchdog, struct rb_verdict *verdict)
{
    pthread_t experiment = rb_spawn(run_experiment, (void *)watchdog);
    mask_interrupts(SIG_UNBLOCK);

    /* Quiet time is counted in ticks, so that a process resumed after Ctrl-Z has not "hung". */
    uint64_t quiet_ns = 0, last_progress = 0;
    struct rb_demand last_demand = {0};
    bool was_quiet = false;
    while (quiet_ns < watchdog->timeout_ms * RB_NS_PER_MS) {
        uint32_t happened = rb_await_alarms(TICK_NS);
        if (rb_sanitizers_halted()) {
            RB_JUDGE(verdict, RB_CRASHED, "a sanitizer stopped a worker");
            return false;
        }
        if (happened & RB_ALARM_CRASHED) {
            RB_JUDGE(verdict, RB_CRASHED, "a worker died of SIG%s",
                     rb_signal_name(rb_crash_signal()));
            return false;
        }
        if (happened & RB_ALARM_FINISHED) {
            pthread_join(experiment, NULL);
            return true;
        }
        if (happened & RB_ALARM_SIGNALLED &&
            !(watchdog->interrupt && watchdog->interrupt(watchdog->context))) {
            RB_JUDGE(verdict, RB_INTERRUPTED, "a signal came before there was a result");
            return false;
        }
        uint64_t progress = watchdog->progress(watchdog->context);
        bool is_quiet = progress == last_progress && !happened;
        struct rb_demand demand = is_quiet ? weigh_threads(watchdog) : last_demand;
        quiet_ns =
            is_quiet && was_quiet ? quiet_ns + rb_usable_ns(last_demand, demand, TICK_NS) : 0;
        was_quiet = is_quiet;
        last_demand = demand;
        last_progress = progress;
    }
    RB_JUDGE(verdict, RB_HUNG, "no progress for %" PRIu64 " ms", watchdog->timeout_ms);
    report_threads(watchdog);
    return false;
}

struct rb_option rb_timeout_option(uint64_t *timeout_ms)
{
    *timeout_ms = rb_under_valgrind() ? 60000 : 5000;
    return (struct rb_option){
        .names = {"timeout"},
        .argument = "MS",
        .help = "No progress for this long is a hang; waiting for a CPU does not count. Default: "
                "5000, or 60000 under Valgrind.",
        .number = timeout_ms,
        .min = 1,
        .max = INT32_MAX,
    };
}
