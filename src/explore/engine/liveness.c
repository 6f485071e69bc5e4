#include "explore/engine/liveness.h"

#include "explore/engine/fingerprint.h"

/* Long enough for every fiber to have had many turns. */
#define FAIR_STEPS 20000

/* Brent's method, for each fiber. */
static struct cycle {
    uint64_t anchor, period, since;
} cycles[RBX_MAX_FIBERS];

static uint32_t seen, repeating;

bool rbx_is_proven_endless(uint64_t idle_steps, uint32_t runnable)
{
    uint32_t self = RBX_BIT(rbx_self());
    struct cycle *cycle = &cycles[rbx_self()];
    if (idle_steps == RBX_SETTLED_STEPS + 1)
        seen = repeating = 0;
    if (idle_steps > 2 * (uint64_t)FAIR_STEPS)
        return rbx_wiping = false;
    rbx_wiping = true;
    uint64_t print = rbx_fingerprint();
    if (!(seen & self))
        *cycle = (struct cycle){0};
    else if (print == cycle->anchor)
        repeating |= self;
    seen |= self;
    if (cycle->since++ == cycle->period)
        *cycle = (struct cycle){print, 2 * cycle->period + 1, 0};
    return idle_steps > FAIR_STEPS && !((seen | runnable) & ~repeating);
}
