#include "program/cpu_share.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "program/host.h"
#include "program/small_file.h"
#include "sync/fail.h"
#include "sync/os.h"

/* Waking the workers, and the kernel's own chores, take this much on an idle machine too. */
#define ORDINARY_LOSS_NS 1e6
#define SHORTEST_WARNED_NS 2e7

static int64_t clock_ns(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (int64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

static int64_t tick_ns(void)
{
    return 1000000000 / sysconf(_SC_CLK_TCK);
}

/* The file has the time run, the time waited and the turns had. The first lags by up to a tick. */
struct rb_thread_time rb_thread_time(void)
{
    char text[128], *field;
    (void)strtoll(rb_read_small_file("/proc/thread-self/schedstat", text, sizeof text), &field, 10);
    int64_t waited = strtoll(field, &field, 10);
    return (struct rb_thread_time){clock_ns(CLOCK_THREAD_CPUTIME_ID), waited,
                                   .is_unknown = strtoll(field, NULL, 10) == 0};
}

void rb_thread_time_add(struct rb_thread_time *sum, struct rb_thread_time time, int64_t factor)
{
    sum->ran_ns += factor * time.ran_ns;
    sum->waited_ns += factor * time.waited_ns;
    sum->is_unknown |= time.is_unknown;
}

/* `figures` follows the name in a line of /proc/stat. */
static void add_ticks(struct rb_machine_time *time, char *figures)
{
    enum { IDLE = 3, WAITING_FOR_DISK, STOLEN = 7 };
    for (int place = 0; place <= STOLEN; place++) {
        int64_t ns = strtoll(figures, &figures, 10) * tick_ns();
        if (place == IDLE || place == WAITING_FOR_DISK)
            time->idle_ns += ns;
        else if (place == STOLEN)
            time->stolen_ns += ns;
    }
}

struct rb_machine_time rb_machine_time(void)
{
    struct rb_cpus allowed = rb_allowed_cpus();
    struct rb_machine_time time = {(int64_t)rb_now_ns(), clock_ns(CLOCK_PROCESS_CPUTIME_ID), 0, 0};
    FILE *file = fopen("/proc/stat", "re");
    if (!file)
        return time;
    /* The first line is of all the CPUs, and is rounded to a tick only once. */
    struct rb_machine_time of_all = time;
    bool are_all_allowed = true;
    for (char line[512]; fgets(line, sizeof line, file) && strncmp(line, "cpu", 3) == 0;) {
        char *figures = line + 3;
        if (*figures == ' ')
            add_ticks(&of_all, figures);
        else if (rb_has_cpu(&allowed, (unsigned)strtoul(figures, &figures, 10)))
            add_ticks(&time, figures);
        else
            are_all_allowed = false;
    }
    fclose(file);
    return are_all_allowed ? of_all : time;
}

struct rb_machine_time rb_machine_time_since(struct rb_machine_time before)
{
    struct rb_machine_time now = rb_machine_time();
    return (struct rb_machine_time){now.elapsed_ns - before.elapsed_ns,
                                    now.process_ns - before.process_ns,
                                    now.idle_ns - before.idle_ns, now.stolen_ns - before.stolen_ns};
}

/* A thread whose CPU is stolen is in no queue. Ours bear their part of it, less a tick's error. */
static double stolen_from(const struct rb_cpu_use *use, double busy_ns)
{
    double ran = (double)use->threads.ran_ns;
    double stolen = fmax((double)(use->machine.stolen_ns - tick_ns()), 0);
    return stolen * ran / fmax(ran, busy_ns - stolen);
}

double rb_cpu_share(const struct rb_cpu_use *use)
{
    double ran = (double)use->threads.ran_ns;
    if (use->threads.is_unknown || ran <= 0)
        return RB_NO_REAL;
    double capacity = (double)use->cpus * (double)use->machine.elapsed_ns;
    /* Idle time of under a tick often goes uncounted, and would pass for other work. */
    double busy = capacity - (double)use->machine.idle_ns - (double)tick_ns() / 3;
    double ours = fmax(ran, (double)use->machine.process_ns);

    double lost = (double)use->threads.waited_ns + stolen_from(use, busy);
    lost = fmin(lost, (double)use->workers * (double)use->window_ns - ran);
    /* Workers that ran for longer than our CPUs could have are on others too, as MPI's may be. */
    if (ran < 1.1 * capacity) {
        /* A quota leaves the CPUs idle while the workers wait. */
        lost = fmin(lost, (use->quota < use->cpus ? capacity : busy) - ours);
    }
    lost = fmax(lost - ORDINARY_LOSS_NS, 0);
    return round(1000 * ran / (ran + lost)) / 1000;
}

void rb_warn_if_disturbed(const struct rb_cpu_use *use)
{
    double share = rb_cpu_share(use);
    if (share < RB_LEAST_CPU_SHARE && (double)use->window_ns >= SHORTEST_WARNED_NS)
        rb_warn("warning: the run was disturbed: it got %.0f%% of the CPU time that it would on an "
                "idle machine%s",
                floor(100 * share), use->quota < use->cpus ? " with no cgroup quota" : "");
}
