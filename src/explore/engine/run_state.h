/* What scheduler.c and life_cycle.c share. Nothing else uses it. */
#ifndef RB_EXPLORE_ENGINE_RUN_STATE_H
#define RB_EXPLORE_ENGINE_RUN_STATE_H

#include "explore/engine/fiber_set.h"
#include "sync/random.h"

#define RBX_TICKS_A_STEP 64 /* a power of two */

struct rbx_thread_state {
    void *(*body)(void *);
    void *argument, *result;
    uint64_t deadline_ns;
    bool timed_out, interrupted;
    const volatile void *left_wait; /* that it has left to run a handler; NULL once that is woken */
    unsigned ticks;
    uint64_t part_began;
};

extern RBX_DIRECT struct rbx_thread_state rbx_threads[RBX_MAX_FIBERS];

struct rbx_run_state {
    void (*body)(void);
    struct rb_random random;
    struct rbx_fibers unfinished, runnable, timed;
    bool starts_again;
    unsigned started, spawned, tick_mask;
    uint64_t idle_steps, busy_steps;
    uint64_t last_step; /* of a program that has ended; or 0 */
};

extern RBX_DIRECT struct rbx_run_state rbx_run_state;

/* Lets the strategy pick the fiber that runs next. */
void rbx_reschedule(void);

/* See rbx_heartbeat(). */
void rbx_beat(void);

#endif
