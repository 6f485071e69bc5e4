/* The CPUs that a thread may run on. Any thread may call these. */
#ifndef RB_SYNC_CPUS_H
#define RB_SYNC_CPUS_H

#include <sched.h>
#include <stdbool.h>

#include "sync/compiler.h"

RB_BEGIN_C

/* One cpu_set_t holds only 1,024 CPUs, and the kernel refuses a set that is smaller than its own,
 * which can be 8,192. */
#define RB_MAX_CPUS 16384
struct rb_cpus {
    cpu_set_t sets[RB_MAX_CPUS / (8 * sizeof(cpu_set_t))];
};

/* Those that the calling thread may run on. */
struct rb_cpus rb_allowed_cpus(void);
bool rb_has_cpu(const struct rb_cpus *cpus, unsigned cpu);

/* The size of the allowed CPU set. */
unsigned rb_cpu_count(void);

RB_END_C

#endif
