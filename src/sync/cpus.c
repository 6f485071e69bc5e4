#include "sync/cpus.h"

#include <errno.h>
#include <string.h>

#include "sync/fail.h"

struct rb_cpus rb_allowed_cpus(void)
{
    struct rb_cpus allowed = {0};
    if (sched_getaffinity(0, sizeof allowed.sets, allowed.sets))
        rb_fail(RB_EXIT_RESOURCE, "cannot read the allowed CPUs: %s", strerror(errno));
    return allowed;
}

bool rb_has_cpu(const struct rb_cpus *cpus, unsigned cpu)
{
    return CPU_ISSET_S(cpu, sizeof cpus->sets, cpus->sets);
}

unsigned rb_cpu_count(void)
{
    struct rb_cpus allowed = rb_allowed_cpus();
    return (unsigned)CPU_COUNT_S(sizeof allowed.sets, allowed.sets);
}
