/* Reports a schedule that cannot go on, or that does not end. */
#ifndef RB_EXPLORE_ENGINE_STALLS_H
#define RB_EXPLORE_ENGINE_STALLS_H

#include "explore/engine/fiber.h"

/* Adds notes on what a deadlocked fiber is waiting for. */
typedef void rbx_wait_explainer(unsigned fiber, const volatile void *address);

/* What each fiber sleeps on. The address is NULL if it can run. */
extern struct rbx_wait {
    const volatile void *address;
    rbx_wait_explainer *explain; /* or NULL */
} rbx_waits[RBX_MAX_FIBERS];

enum rbx_endlessness {
    RBX_STATES_REPEAT,
    RBX_NOTHING_CHANGES,
    RBX_NO_OPERATION_ENDS,
    RBX_IS_STILL_BUSY,
};

/* These end the schedule. `steps` is the limit that it has passed, if any. */
_Noreturn void rbx_report_deadlock(const struct rbx_fibers *unfinished);
_Noreturn void rbx_report_endless(enum rbx_endlessness how, uintmax_t steps,
                                  const struct rbx_fibers *unfinished,
                                  const struct rbx_fibers *runnable);

#endif
