/* What the scheduler offers to simulated signals, and asks of them. */
#ifndef RB_EXPLORE_ENGINE_INTERRUPTS_H
#define RB_EXPLORE_ENGINE_INTERRUPTS_H

#include <stdbool.h>
#include <stdint.h>

#include "explore/engine/site.h"

enum rbx_timer_state {
    RBX_TIMER_IS_OFF, /* or it leaves waits as they would be without it */
    RBX_TIMER_RUNS,
    RBX_TIMER_WAITS_FOR_OTHERS, /* it is due, and needs another fiber to run */
};

struct rbx_interrupter {
    /* Runs the calling fiber's handlers. They may leave by a jump. */
    void (*deliver)(void);

    /* The same in the middle of a wait, which then goes on. */
    void (*deliver_in_wait)(bool is_join);

    /* The rest is for the timer. Returns true if a wait with this deadline must not expire yet, as
     * the timer comes first. If no fiber is at work, the timer has then expired. */
    bool (*expire_timer_by)(uint64_t deadline_ns, bool at_work);

    /* Moves the clock on for one step. */
    enum rbx_timer_state (*count_step)(const struct rbx_fibers *runnable);

    /* The schedule is over. */
    void (*ended)(void);
};

/* All NULL until the schedule sends a signal or sets a timer. */
extern RBX_DIRECT struct rbx_interrupter rbx_interrupter;

static inline bool rbx_expire_timer_by(uint64_t deadline_ns, bool at_work)
{
    return rbx_interrupter.expire_timer_by && rbx_interrupter.expire_timer_by(deadline_ns, at_work);
}

/* The fibers that have a signal to handle. */
extern RBX_DIRECT struct rbx_fibers rbx_signalled;

static inline bool rbx_is_signalled(void)
{
    return RB_UNLIKELY(rbx_interrupter.deliver) && rbx_has(&rbx_signalled, rbx_self());
}

/* For each fiber, the last hook in which it made a step that matters to other threads. */
extern RBX_DIRECT uint64_t rbx_acting_hooks[RBX_MAX_FIBERS];

static inline void rbx_note_hook_has_acted(void)
{
    rbx_acting_hooks[rbx_self()] = rbx_calls[rbx_self()].hooks;
}

/* A handler may run before the first thing that a hook does, as nothing is half done then. */
static inline void rbx_deliver_at_step(bool step_matters)
{
    if (rbx_is_signalled() && rbx_acting_hooks[rbx_self()] != rbx_calls[rbx_self()].hooks)
        rbx_interrupter.deliver();
    if (step_matters)
        rbx_note_hook_has_acted();
}

/* After each schedule. */
void rbx_end_interrupts(void);

#endif
