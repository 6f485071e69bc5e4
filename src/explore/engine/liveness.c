#include "explore/engine/liveness.h"

#include "explore/engine/fingerprint.h"

/* Long enough for every fiber to have had many turns. */
#define FAIR_STEPS 20000

/* Brent's method, for each fiber. */
static struct cycle {
    uint64_t anchor, period, since;
} cycles[RBX_MAX_FIBERS];

static struct rbx_fibers seen, repeating;

bool rbx_is_proven_endless(uint64_t idle_steps, const struct rbx_fibers *runnable)
{
    struct cycle *cycle = &cycles[rbx_self()];
    if (idle_steps == RBX_SETTLED_STEPS + 1)
        seen = repeating = (struct rbx_fibers){0};
    if (idle_steps > 2 * (uint64_t)FAIR_STEPS)
        return rbx_wiping = false;
    rbx_wiping = true;
    uint64_t print = rbx_fingerprint();
    if (!rbx_has(&seen, rbx_self()))
        *cycle = (struct cycle){0};
    else if (print == cycle->anchor)
        rbx_add(&repeating, rbx_self());
    rbx_add(&seen, rbx_self());
    if (cycle->since++ == cycle->period)
        *cycle = (struct cycle){print, 2 * cycle->period + 1, 0};
    bool is_proven = idle_steps > FAIR_STEPS;
    for (unsigned fiber = 0; fiber < rbx_fiber_room && is_proven; fiber++)
        is_proven =
            rbx_has(&repeating, fiber) || !(rbx_has(&seen, fiber) || rbx_has(runnable, fiber));
    return is_proven;
}
