/* The part of the scheduler that starts and ends threads, and whole schedules. */
#include "explore/engine/bounds.h"
#include "explore/engine/fingerprint.h"
#include "explore/engine/interrupts.h"
#include "explore/engine/run_state.h"
#include "explore/engine/scheduler.h"

enum {
    BYTES_A_STEP = 64, /* of static variables, which are reset, and searched for pointers */
    FRESH_FIBERS = 32, /* so many are used before any serves again */
};

static struct rbx_run_state *const run = &rbx_run_state;

static void see_if_alone(void)
{
    rbx_alone = true;
    for (unsigned other = 0; other < run->started && rbx_alone; other++) {
        if (other == rbx_self())
            continue;
        bool has_finished = !rbx_has(&run->unfinished, other);
        /* What we do unrecorded must reach whoever runs after us. */
        bool joins_us = rbx_waits[other].address == &rbx_threads[rbx_self()];
        if (!(has_finished || joins_us) ||
            !rbx_is_ordered(rbx_own_view(), other, rbx_time_of(other) - 1))
            rbx_alone = false;
    }
}

void rbx_finish(void *result)
{
    struct rbx_thread_state *self = &rbx_threads[rbx_self()];
    self->result = result;
    rbx_effect();
    rbx_advance(rbx_self());
    rbx_drop(&run->unfinished, rbx_self());
    rbx_drop(&run->runnable, rbx_self());
    if (!rbx_any(&run->unfinished))
        rbx_fibers_end();
    rbx_wake_all(self);
    rbx_reschedule();
    __builtin_unreachable();
}

static void fiber_main(void)
{
    struct rbx_thread_state *self = &rbx_threads[rbx_self()];
    see_if_alone();
    rbx_finish(self->body(self->argument));
}

/* A fiber that has been joined can serve again, as the new thread comes after all that it did. */
static unsigned unused_fiber(void)
{
    for (unsigned fiber = 0; run->started >= FRESH_FIBERS && fiber < run->started; fiber++)
        if (!rbx_has(&run->unfinished, fiber) &&
            rbx_is_ordered(rbx_own_view(), fiber, rbx_time_of(fiber)))
            return fiber;
    if (run->started == RBX_MAX_FIBERS)
        rbx_unsupported("has more than %d threads at once", RBX_MAX_FIBERS);
    if (run->started == rbx_fiber_room) {
        rbx_fiber_room = 2 * rbx_fiber_room < RBX_MAX_FIBERS ? 2 * rbx_fiber_room : RBX_MAX_FIBERS;
        rbx_start_again();
    }
    return run->started;
}

unsigned rbx_spawn(void *(*body)(void *), void *argument, const char *name)
{
    unsigned fiber = unused_fiber();
    rbx_threads[fiber] = (struct rbx_thread_state){.body = body, .argument = argument};
    rbx_waits[fiber] = (struct rbx_wait){0};
    rbx_forget_turns(fiber);
    rbx_calls[fiber].depth = 0;
    rbx_calls[fiber].latest = rbx_calls[fiber].stack = NULL;
    rbx_calls[fiber].thread = name ? name : rbx_thread_name(run->spawned);
    rbx_clocks_start(fiber, run->started ? rbx_own_view() : NULL);
    if (run->started) {
        rbx_advance(rbx_self());
        rbx_effect();
    }
    run->spawned++;
    rbx_discoveries += run->spawned > rbx_most_threads;
    rbx_most_threads = run->spawned > rbx_most_threads ? run->spawned : rbx_most_threads;
    run->started += fiber == run->started;
    rbx_add(&run->unfinished, fiber);
    rbx_add(&run->runnable, fiber);
    rbx_alone = false;
    rbx_fiber_prepare(fiber, fiber_main);
    rbx_strategy->spawned(fiber);
    return fiber;
}

void *rbx_join(unsigned fiber)
{
    while (rbx_has(&run->unfinished, fiber))
        rbx_block(&rbx_threads[fiber], RB_FOREVER, NULL);
    rbx_view_join(rbx_own_view(), &rbx_clocks[fiber].now);
    rbx_effect();
    see_if_alone();
    return rbx_threads[fiber].result;
}

static void *run_body(void *unused)
{
    (void)unused;
    run->body();
    rbx_fibers_end();
}

static void run_once(const struct rbx_strategy *strategy, void (*body)(void))
{
    rbx_fibers_reset();
    rbx_run_state = (struct rbx_run_state){.body = body, .random = {rbx_schedule.seed}};
    run->tick_mask = rbx_pace.sends_signals ? 0 : RBX_TICKS_A_STEP - 1;
    rbx_strategy = strategy;
    rbx_now_ns = rbx_free_steps = 0;
    rbx_wiping = rbx_choices_are_fixed = false;
    rbx_beat();
    rbx_findings_reset();
    rbx_result.work = rbx_static_memory.bytes / BYTES_A_STEP;
    strategy->begin();
    rbx_spawn(run_body, NULL, "main");
    rbx_fibers_run();
    rbx_end_interrupts();
}

void rbx_run(const struct rbx_strategy *strategy, void (*body)(void))
{
    do
        run_once(strategy, body);
    while (run->starts_again);
}
