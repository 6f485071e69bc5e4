/* The CPU time that some workers got, over what they could have had on an idle machine.
 *
 * What they lost is the time that they were ready to run and had no CPU. A worker that sleeps on a
 * lock is not ready, so it loses nothing. But workers also wait for each other, when there are more
 * of them than CPUs. So no more counts as lost than went to others: the CPUs' time that was neither
 * idle nor ours. */
#ifndef RB_PROGRAM_CPU_SHARE_H
#define RB_PROGRAM_CPU_SHARE_H

#include <stdbool.h>
#include <stdint.h>

#include "program/record.h"

/* A run that got less was disturbed. scripts/rbench/results/run.py has the same figure. */
#define RB_LEAST_CPU_SHARE 0.9

struct rb_thread_time {
    int64_t ran_ns, waited_ns; /* on a CPU, and in the queue for one */
    bool is_unknown;           /* the kernel keeps no such figures */
};

/* Of the CPUs that this process may use. The kernel counts idle and stolen time in ticks. */
struct rb_machine_time {
    int64_t elapsed_ns;
    int64_t process_ns; /* all of this process's threads */
    int64_t idle_ns;
    int64_t stolen_ns; /* by a hypervisor, for other virtual machines */
};

/* Totals so far. Take one reading before the work, and subtract it from one taken afterwards. */
struct rb_thread_time rb_thread_time(void);
struct rb_machine_time rb_machine_time(void);
void rb_thread_time_add(struct rb_thread_time *sum, struct rb_thread_time time, int64_t factor);
struct rb_machine_time rb_machine_time_since(struct rb_machine_time before);

struct rb_cpu_use {
    unsigned workers, cpus;
    double quota;                  /* from rb_cgroup_cpus() */
    int64_t window_ns;             /* from the first worker's start to the last one's end */
    struct rb_thread_time threads; /* of all the workers */
    struct rb_machine_time machine;
};

/* From 0 to 1, or RB_NO_REAL. */
double rb_cpu_share(const struct rb_cpu_use *use);

/* If the run was disturbed, and long enough for its speed to be of interest. */
void rb_warn_if_disturbed(const struct rb_cpu_use *use);

#endif
