/* Each schedule uses one of two strategies.
 *
 * PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, 2010) gives the fibers random priorities,
 * always runs the highest, and at a few random steps drops the running one to the bottom. It finds
 * the bugs in which one thread must sleep through whole operations of others. A random walk
 * switches at any step with a fixed chance, and finds those that need many switches. */
#include "explore/engine/scheduler.h"

#include "explore/engine/signals.h"
#include "explore/engine/trace.h"
#include "sync/fail.h"
#include "sync/os.h"

enum {
    MAX_CHANGE_POINTS = 5,
    SWITCH_MS = 40,
    SPIN_STEPS = 300,        /* so long a turn with no operation finished is taken for spinning */
    FAIR_AFTER_STEPS = 5000, /* from here on, livelock cannot be the scheduler's doing */
    LIVELOCK_STEPS = 50000,
    LIVELOCK_TICKS = 2000000,
};

struct fiber_state {
    bool finished;
    const volatile void *blocked_on;
    int64_t priority;
    void *(*body)(void *);
    void *argument, *result;
};

static struct {
    struct rb_random random;
    void (*body)(void);
    struct fiber_state fibers[RBX_MAX_FIBERS];
    unsigned count;

    uint32_t switch_odds; /* for a random walk; 0 under PCT */
    uint64_t change_points[MAX_CHANGE_POINTS];
    int64_t lowest_priority;
    uint64_t turn_steps, quiet_steps, quiet_ticks;
} schedule;

uint64_t rbx_now_ns;

struct rb_random *rbx_random(void)
{
    return &schedule.random;
}

static bool can_run(unsigned fiber)
{
    return !schedule.fibers[fiber].finished && !schedule.fibers[fiber].blocked_on;
}

/* Runs the fiber that has the highest priority of those that can run. */
static void reschedule(void)
{
    unsigned best = RBX_MAX_FIBERS, from = rbx_self();
    for (unsigned fiber = 0; fiber < schedule.count; fiber++)
        if (can_run(fiber) && (best == RBX_MAX_FIBERS ||
                               schedule.fibers[fiber].priority > schedule.fibers[best].priority))
            best = fiber;
    if (best == RBX_MAX_FIBERS)
        rbx_found(RBX_DEADLOCK, "every thread is waiting for another");
    if (best == from)
        return;
    if (can_run(from))
        rbx_trace_preempted();
    rbx_now_ns += SWITCH_MS * RB_NS_PER_MS;
    schedule.turn_steps = 0;
    rbx_fiber_switch(best);
}

static void demote(void)
{
    schedule.fibers[rbx_self()].priority = --schedule.lowest_priority;
}

static void shuffle_priorities(void)
{
    for (unsigned fiber = 0; fiber < schedule.count; fiber++)
        schedule.fibers[fiber].priority = rb_random_below(&schedule.random, UINT32_MAX);
}

void rbx_tick(void)
{
    if (++schedule.quiet_ticks > LIVELOCK_TICKS)
        rbx_found(RBX_LIVELOCK, "no operation finished in %d memory accesses", LIVELOCK_TICKS);
}

void rbx_step(void)
{
    uint64_t step = ++rbx_result.steps;
    rbx_now_ns += RB_NS_PER_MS;
    if (++schedule.quiet_steps > LIVELOCK_STEPS)
        rbx_found(RBX_LIVELOCK, "no operation finished in %d steps of fair scheduling",
                  LIVELOCK_STEPS - FAIR_AFTER_STEPS);

    uint32_t odds = schedule.quiet_steps > FAIR_AFTER_STEPS ? 16 : schedule.switch_odds;
    if (odds && rb_random_below(&schedule.random, odds) == 0)
        shuffle_priorities();
    for (unsigned i = 0; i < MAX_CHANGE_POINTS; i++)
        if (schedule.change_points[i] == step)
            demote();
    if (++schedule.turn_steps > SPIN_STEPS)
        demote();
    reschedule();
}

void rbx_yield(void)
{
    demote();
    rbx_step();
}

void rbx_progress(void)
{
    schedule.turn_steps = schedule.quiet_steps = schedule.quiet_ticks = 0;
}

void rbx_begin_preempting(unsigned operations)
{
    struct rb_random *random = &schedule.random;
    shuffle_priorities();
    if (rb_random_below(random, 3) == 0) {
        schedule.switch_odds = 2U << rb_random_below(random, 5);
        return;
    }
    /* The length of the schedule is not known, so the guess at it varies too. */
    uint32_t length = operations * (8U << rb_random_below(random, 4));
    for (unsigned i = rb_random_below(random, MAX_CHANGE_POINTS); i < MAX_CHANGE_POINTS; i++)
        schedule.change_points[i] = rbx_result.steps + 1 + rb_random_below(random, length);
}

void rbx_block_on(const volatile void *address)
{
    schedule.fibers[rbx_self()].blocked_on = address;
    reschedule();
}

void rbx_wake(const volatile void *address, bool all)
{
    unsigned first = all ? 0 : rb_random_below(&schedule.random, schedule.count);
    for (unsigned i = 0; i < schedule.count; i++) {
        struct fiber_state *fiber = &schedule.fibers[(first + i) % schedule.count];
        if (fiber->blocked_on != address)
            continue;
        fiber->blocked_on = NULL;
        if (!all)
            return;
    }
}

static void fiber_main(void)
{
    struct fiber_state *self = &schedule.fibers[rbx_self()];
    self->result = self->body(self->argument);
    self->finished = true;
    rbx_wake(self, true);
    reschedule();
}

unsigned rbx_spawn(void *(*body)(void *), void *argument)
{
    if (schedule.count == RBX_MAX_FIBERS)
        rb_fail(RB_EXIT_RESOURCE, "the explorer runs %d threads at most", RBX_MAX_FIBERS);
    schedule.fibers[schedule.count] = (struct fiber_state){
        .priority = --schedule.lowest_priority, .body = body, .argument = argument};
    rbx_fiber_prepare(schedule.count, fiber_main);
    return schedule.count++;
}

void *rbx_join(unsigned fiber)
{
    while (!schedule.fibers[fiber].finished)
        rbx_block_on(&schedule.fibers[fiber]);
    return schedule.fibers[fiber].result;
}

static void *run_body(void *unused)
{
    (void)unused;
    schedule.body();
    rbx_fibers_end();
}

struct rbx_result rbx_run(uint64_t seed, void (*body)(void))
{
    schedule = (__typeof__(schedule)){.random = {seed}, .body = body};
    rbx_result = (struct rbx_result){0};
    rbx_now_ns = 0;
    rbx_spawn(run_body, NULL);
    rbx_note_new_schedule();
    rbx_fibers_run();
    return rbx_result;
}
