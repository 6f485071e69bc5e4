/* What some threads wanted of the CPUs and what they got, to tell a hang from a busy machine. */
#ifndef RB_PROGRAM_DEMAND_H
#define RB_PROGRAM_DEMAND_H

#include <stdbool.h>
#include <stdint.h>

struct rb_demand {
    bool is_runnable, is_stopped; /* some thread is */
    uint64_t cpu_ns, turns;       /* on a CPU, since the threads began */
};

/* A thread that yields in a loop on a busy machine uses almost no CPU, yet has had its chances. */
#define RB_LEAST_TURN_NS UINT64_C(1000000)

/* How much of the `tick_ns` between two samples the threads could have used to get somewhere. */
static inline uint64_t rb_usable_ns(struct rb_demand before, struct rb_demand now, uint64_t tick_ns)
{
    if (now.is_stopped)
        return 0; /* The others may be waiting for that one. */
    if (!now.is_runnable)
        return tick_ns;
    if (now.cpu_ns < before.cpu_ns || now.turns < before.turns)
        return 0; /* A thread has ended. */
    uint64_t used = now.cpu_ns - before.cpu_ns;
    uint64_t offered = (now.turns - before.turns) * RB_LEAST_TURN_NS;
    uint64_t usable = used > offered ? used : offered;
    return usable < tick_ns ? usable : tick_ns;
}

#endif
