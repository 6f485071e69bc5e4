#include "program/host.h"

#include <dlfcn.h>
#include <errno.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "program/cgroup.h"
#include "program/small_file.h"
#include "sync/fail.h"

/* The number that follows `label` in the file, or 0. */
static uint64_t read_number(const char *path, const char *label)
{
    char text[4096];
    const char *found = strstr(rb_read_small_file(path, text, sizeof text), label);
    return found ? strtoull(found + strlen(label), NULL, 10) : 0;
}

/* Zero means that there is no limit. */
static uint64_t tighter(uint64_t limit, uint64_t other)
{
    return other && other < limit ? other : limit;
}

uint64_t rb_available_memory(void)
{
    uint64_t bytes = (uint64_t)sysconf(_SC_PHYS_PAGES) * (uint64_t)sysconf(_SC_PAGESIZE);
    bytes = tighter(bytes, read_number("/proc/meminfo", "MemAvailable:") * 1024);
    double of_cgroup = rb_cgroup_memory("");
    if (of_cgroup < (double)bytes)
        bytes = (uint64_t)of_cgroup;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0)
        bytes = tighter(bytes, limit.rlim_cur);
    if (getrlimit(RLIMIT_DATA, &limit) == 0)
        bytes = tighter(bytes, limit.rlim_cur);
    return bytes;
}

bool rb_under_valgrind(void)
{
    const char *preload = getenv("LD_PRELOAD");
    return preload && strstr(preload, "vgpreload");
}

const char *rb_allocator_name(void)
{
    static char name[32];
    Dl_info symbol;
    if (rb_under_valgrind())
        return "valgrind";
    if (!dladdr(dlsym(RTLD_DEFAULT, "malloc"), &symbol))
        return "unknown";
    const char *file = basename(symbol.dli_fname);
    if (strncmp(file, "lib", 3) != 0)
        return "static";
    if (strncmp(file, "libc.", 5) == 0)
        return "libc";
    if (strncmp(file, "libtcmalloc", 11) == 0)
        return "tcmalloc"; /* It comes as libtcmalloc_minimal too. */
    snprintf(name, sizeof name, "%.*s", (int)strcspn(file + 3, "."), file + 3);
    return name;
}

void rb_pin_thread_to(unsigned cpu)
{
    struct rb_cpus one = {0};
    CPU_SET_S(cpu, sizeof one.sets, one.sets);
    if (sched_setaffinity(0, sizeof one.sets, one.sets))
        rb_fail(RB_EXIT_RESOURCE, "cannot pin a thread to CPU %u: %s", cpu, strerror(errno));
}

void rb_pin_thread(unsigned n)
{
    struct rb_cpus allowed = rb_allowed_cpus();
    unsigned cpu = 0;
    for (n %= rb_cpu_count(); !rb_has_cpu(&allowed, cpu) || n-- > 0;)
        cpu++;
    rb_pin_thread_to(cpu);
}

/* Not getrusage(), whose figure includes the parent's memory from before exec(). */
int64_t rb_peak_rss_kb(void)
{
    return (int64_t)read_number("/proc/self/status", "VmHWM:");
}

void rb_describe_thread(pid_t thread, char *text, size_t size)
{
    char path[64], stat[1024], channel[128];
    snprintf(path, sizeof path, "/proc/%d/wchan", thread);
    rb_read_small_file(path, channel, sizeof channel);
    snprintf(path, sizeof path, "/proc/%d/task/%d/stat", thread, thread);
    char *field = strrchr(rb_read_small_file(path, stat, sizeof stat), ')');
    if (!field) {
        snprintf(text, size, "exited");
        return;
    }
    /* After the name come the state, ten numbers, then user and system time. */
    char state = field[2];
    field += 3;
    for (int skip = 0; skip < 10; skip++)
        (void)strtoll(field, &field, 10);
    long long ticks = strtoll(field, &field, 10);
    ticks += strtoll(field, NULL, 10);
    snprintf(text, size, "state %c, cpu %.2f s, wchan %s", state,
             (double)ticks / (double)sysconf(_SC_CLK_TCK),
             channel[0] && strcmp(channel, "0") != 0 ? channel : "none");
}

/* On a kernel that keeps no such figures, a runnable thread passes for one that is asleep. */
void rb_add_demand(struct rb_demand *demand, pid_t thread)
{
    char path[64], text[1024];
    snprintf(path, sizeof path, "/proc/%d/task/%d/stat", thread, thread);
    char *field = strrchr(rb_read_small_file(path, text, sizeof text), ')');
    if (!field)
        return;
    char state = field[2];
    snprintf(path, sizeof path, "/proc/%d/task/%d/schedstat", thread, thread);
    demand->cpu_ns += strtoull(rb_read_small_file(path, text, sizeof text), &field, 10);
    (void)strtoull(field, &field, 10);
    uint64_t turns = strtoull(field, NULL, 10);
    demand->turns += turns;
    demand->is_runnable |= state == 'R' && turns;
    demand->is_stopped |= state == 'T' || state == 't';
}
