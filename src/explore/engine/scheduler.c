#include "explore/engine/scheduler.h"

#include "explore/engine/fingerprint.h"
#include "explore/engine/interrupts.h"
#include "explore/engine/liveness.h"
#include "explore/engine/trace.h"

enum {
    TICKS_A_STEP = 64, /* a power of two */
    BYTES_A_STEP = 64, /* of static variables, which are reset, and searched for pointers */
    TRACED_IDLE_STEPS = 200,
    STEPS_AFTER_THE_END = 2000,
    BUSY_BEFORE_TIMEOUT = 200000,
    IDLE_BEFORE_TIMEOUT = 500, /* steps of spinning after which the clock jumps to a deadline */
};

struct thread {
    void *(*body)(void *);
    void *argument, *result;
    uint64_t deadline_ns;
    bool timed_out, interrupted;
    const volatile void *left_wait; /* that it has left to run a handler; NULL once that is woken */
    unsigned ticks;
    uint64_t part_began;
};

static struct thread threads[RBX_MAX_FIBERS];

static struct {
    void (*body)(void);
    struct rb_random random;
    uint32_t started, unfinished, runnable, timed; /* sets of fibers */
    unsigned spawned, tick_mask;
    uint64_t idle_steps, busy_steps;
    uint64_t last_step; /* of a program that has ended; or 0 */
} run;

static _Atomic uint64_t heartbeat;

struct rbx_pace rbx_pace;
uint64_t rbx_now_ns, rbx_effects[RBX_MAX_FIBERS];
const struct rbx_strategy *rbx_strategy;
unsigned rbx_most_threads;
bool rbx_choices_are_fixed;

uint32_t rbx_below(uint32_t bound)
{
    return rb_random_below(&run.random, bound);
}

uint32_t rbx_started(void)
{
    return run.started;
}

uint32_t rbx_unfinished(void)
{
    return run.unfinished;
}

uint64_t rbx_heartbeat(void)
{
    return atomic_load_explicit(&heartbeat, memory_order_relaxed);
}

static void see_if_alone(void)
{
    rbx_alone = true;
    RBX_EACH (other, run.started & ~RBX_BIT(rbx_self())) {
        bool has_finished = !(run.unfinished & RBX_BIT(other));
        /* What we do unrecorded must reach whoever runs after us. */
        bool joins_us = rbx_waits[other].address == &threads[rbx_self()];
        if (!(has_finished || joins_us) ||
            !rbx_is_ordered(rbx_own_view(), other, rbx_time_of(other) - 1))
            rbx_alone = false;
    }
}

static void unblock(unsigned fiber)
{
    rbx_waits[fiber].address = NULL;
    run.runnable |= RBX_BIT(fiber);
    run.timed &= ~RBX_BIT(fiber);
}

/* Only if it is no later than the limit. A timer that is due before it expires first. */
static void expire_first_deadline(uint64_t limit_ns, uint32_t at_work)
{
    unsigned first = (unsigned)__builtin_ctz(run.timed);
    RBX_EACH (fiber, run.timed)
        if (threads[fiber].deadline_ns < threads[first].deadline_ns)
            first = fiber;
    uint64_t deadline_ns = threads[first].deadline_ns;
    if (deadline_ns > limit_ns || rbx_expire_timer_by(deadline_ns, at_work))
        return;
    rbx_now_ns = deadline_ns > rbx_now_ns ? deadline_ns : rbx_now_ns;
    threads[first].timed_out = true;
    rbx_result.timeouts++;
    unblock(first);
}

/* No fiber has anything to do until a wait or the timer expires. Returns false if none will. */
static bool skip_time(void)
{
    if (!run.timed)
        return rbx_expire_timer_by(RB_FOREVER, 0);
    expire_first_deadline(RB_FOREVER, 0);
    return true;
}

static void reschedule(void)
{
    if (!run.runnable && rbx_strategy->stuck)
        rbx_strategy->stuck();
    while (!run.runnable)
        if (!skip_time())
            rbx_report_deadlock(run.unfinished);
    unsigned next = rbx_strategy->pick(run.runnable);
    if (next == rbx_self())
        return;
    if (run.runnable & RBX_BIT(rbx_self())) {
        rbx_result.switches++;
        if (rbx_trace_is_recording())
            rbx_trace_add(RBX_NOTABLE, "is preempted")->deed = RBX_PREEMPTION;
    }
    rbx_now_ns += rbx_pace.switch_ns;
    rbx_alone = false;
    rbx_fiber_switch(next);
}

static void let_others_run(struct rbx_step step)
{
    if (RB_UNLIKELY(rbx_result.steps == run.last_step)) {
        rbx_result.gap = "a thread runs on after the program has ended";
        rbx_fibers_end();
    }
    /* Others may be spinning, or working, until a waiter gives up. */
    if (RB_UNLIKELY(run.timed) &&
        (run.idle_steps % IDLE_BEFORE_TIMEOUT == 0 || rbx_result.steps % BUSY_BEFORE_TIMEOUT == 0))
        expire_first_deadline(RB_FOREVER, run.runnable);
    if (rbx_strategy->wants_turn_ended && rbx_strategy->wants_turn_ended())
        reschedule();
    if (rbx_strategy->arrive(step))
        reschedule();
}

static bool timer_asks_to_yield(void)
{
    enum rbx_timer_state state = rbx_interrupter.count_step(run.runnable);
    if (state != RBX_TIMER_IS_OFF && run.timed)
        expire_first_deadline(rbx_now_ns, run.runnable);
    return state == RBX_TIMER_WAITS_FOR_OTHERS && !rbx_is_systematic();
}

static void see_if_endless(void)
{
    bool is_too_long = run.idle_steps > rbx_pace.idle_steps;
    if (!is_too_long && !rbx_is_proven_endless(run.idle_steps, run.runnable))
        return;
    if (rbx_interrupter.count_step && skip_time())
        run.idle_steps = 0;
    else if (is_too_long || !run.timed)
        rbx_report_endless(is_too_long ? RBX_NOTHING_CHANGES : RBX_STATES_REPEAT,
                           rbx_pace.idle_steps, run.unfinished, run.runnable);
}

void rbx_arrive(struct rbx_step step)
{
    atomic_store_explicit(&heartbeat, rbx_heartbeat() + 1, memory_order_relaxed);
    rbx_result.steps++;
    rbx_steps_of[rbx_self()]++;
    rbx_result.work++;
    rbx_now_ns += rbx_pace.step_ns;
    bool matters = step.action != RBX_PASSES;
    if (RB_UNLIKELY(rbx_interrupter.count_step) && timer_asks_to_yield())
        step.action = RBX_YIELDS;
    if (RB_UNLIKELY(++run.busy_steps > rbx_pace.busy_steps))
        rbx_report_endless(rbx_pace.must_finish ? RBX_NO_OPERATION_ENDS : RBX_IS_STILL_BUSY,
                           rbx_pace.busy_steps, run.unfinished, run.runnable);
    if (RB_UNLIKELY(++run.idle_steps > RBX_SETTLED_STEPS))
        see_if_endless();
    if (RB_UNLIKELY(rbx_tracing))
        rbx_trace_pause(run.idle_steps > TRACED_IDLE_STEPS && !rbx_alone);
    if (!rbx_alone)
        let_others_run(step);
    rbx_deliver_at_step(matters);
}

void rbx_tick(void)
{
    if (!RB_UNLIKELY((++threads[rbx_self()].ticks & run.tick_mask) == 0))
        return;
    if (rbx_pace.sends_signals) {
        rbx_step(NULL, RBX_PASSES);
        return;
    }
    rbx_result.work += TICKS_A_STEP / 2;
    run.busy_steps += TICKS_A_STEP / 2;
    rbx_arrive((struct rbx_step){.action = RBX_PASSES, .is_minor = true});
}

unsigned rbx_choose(enum rbx_question question, unsigned options)
{
    if (options < 2)
        return 0;
    if (run.idle_steps <= RBX_SETTLED_STEPS)
        return rbx_strategy->choose(question, options);
    rbx_result.gap = "a thread reads for too long without changing anything";
    return 0;
}

void rbx_let_others_finish(void)
{
    if (!rbx_is_systematic()) {
        rbx_step(NULL, RBX_PASSES);
        return;
    }
    run.last_step = rbx_result.steps + STEPS_AFTER_THE_END;
    rbx_block(&run, rbx_now_ns, NULL);
}

void rbx_begin_part(unsigned part)
{
    threads[rbx_self()].ticks = 0;
    threads[rbx_self()].part_began = rbx_result.steps;
    if (rbx_strategy->begin_part)
        rbx_strategy->begin_part(part);
}

uint64_t rbx_part_began(void)
{
    return threads[rbx_self()].part_began;
}

void rbx_effect(void)
{
    rbx_effects[rbx_self()]++;
    run.idle_steps = 0;
    if (!rbx_result.finding)
        rbx_result.last_busy_step = rbx_result.steps;
    if (RB_UNLIKELY(rbx_tracing))
        rbx_trace_pause(false);
}

void rbx_progress(void)
{
    rbx_effect();
    run.busy_steps = 0;
}

bool rbx_block(const volatile void *address, uint64_t deadline_ns, rbx_wait_explainer *explain)
{
    struct thread *self = &threads[rbx_self()];
    for (;; self->left_wait = NULL) {
        rbx_waits[rbx_self()] = (struct rbx_wait){address, explain};
        self->deadline_ns = deadline_ns;
        self->timed_out = self->interrupted = false;
        run.runnable &= ~RBX_BIT(rbx_self());
        if (deadline_ns != RB_FOREVER)
            run.timed |= RBX_BIT(rbx_self());
        if (rbx_is_signalled())
            rbx_interrupt(rbx_self());
        reschedule();
        if (!self->interrupted)
            return !self->timed_out;
        rbx_interrupter.deliver_in_wait(!explain);
        rbx_note_hook_has_acted();
        if (!self->left_wait)
            return true;
    }
}

void rbx_interrupt(unsigned fiber)
{
    struct thread *thread = &threads[fiber];
    struct rbx_wait wait = rbx_waits[fiber];
    bool joins = (uintptr_t)wait.address - (uintptr_t)threads < sizeof threads;
    if (!wait.address || !(wait.explain || joins))
        return;
    if (thread->left_wait)
        rbx_unsupported("signals a thread whose handler waits, inside another wait");
    thread->left_wait = wait.address;
    thread->interrupted = true;
    unblock(fiber);
}

void rbx_wake(const volatile void *address, uint32_t fibers)
{
    RBX_EACH (fiber, fibers & run.unfinished & ~run.runnable)
        if (rbx_waits[fiber].address == address)
            unblock(fiber);
    RBX_EACH (fiber, RB_UNLIKELY(rbx_interrupter.deliver) ? fibers & run.unfinished : 0)
        if (threads[fiber].left_wait == address)
            threads[fiber].left_wait = NULL;
}

void rbx_finish(void *result)
{
    struct thread *self = &threads[rbx_self()];
    self->result = result;
    rbx_effect();
    rbx_advance(rbx_self());
    run.unfinished &= ~RBX_BIT(rbx_self());
    run.runnable &= ~RBX_BIT(rbx_self());
    if (!run.unfinished)
        rbx_fibers_end();
    rbx_wake(self, RBX_EVERYONE);
    reschedule();
    __builtin_unreachable();
}

static void fiber_main(void)
{
    struct thread *self = &threads[rbx_self()];
    see_if_alone();
    rbx_finish(self->body(self->argument));
}

/* A fiber that has been joined can serve again, as the new thread comes after all that it did. */
static unsigned unused_fiber(void)
{
    if (~run.started)
        return (unsigned)__builtin_ctz(~run.started);
    RBX_EACH (fiber, ~run.unfinished)
        if (rbx_is_ordered(rbx_own_view(), fiber, rbx_time_of(fiber)))
            return fiber;
    rbx_unsupported("has more than %d threads at once", RBX_MAX_FIBERS);
}

unsigned rbx_spawn(void *(*body)(void *), void *argument, const char *name)
{
    unsigned fiber = unused_fiber();
    threads[fiber] = (struct thread){.body = body, .argument = argument};
    rbx_waits[fiber] = (struct rbx_wait){0};
    rbx_calls[fiber].depth = 0;
    rbx_calls[fiber].latest = rbx_calls[fiber].stack = NULL;
    rbx_calls[fiber].thread = name ? name : rbx_thread_name(run.spawned);
    rbx_clocks_start(fiber, run.started ? rbx_own_view() : NULL);
    if (run.started) {
        rbx_advance(rbx_self());
        rbx_effect();
    }
    run.spawned++;
    rbx_most_threads = run.spawned > rbx_most_threads ? run.spawned : rbx_most_threads;
    run.started |= RBX_BIT(fiber);
    run.unfinished |= RBX_BIT(fiber);
    run.runnable |= RBX_BIT(fiber);
    rbx_alone = false;
    rbx_fiber_prepare(fiber, fiber_main);
    rbx_strategy->spawned(fiber);
    return fiber;
}

void *rbx_join(unsigned fiber)
{
    while (run.unfinished & RBX_BIT(fiber))
        rbx_block(&threads[fiber], RB_FOREVER, NULL);
    rbx_view_join(rbx_own_view(), &rbx_clocks[fiber].now);
    rbx_effect();
    see_if_alone();
    return threads[fiber].result;
}

static void *run_body(void *unused)
{
    (void)unused;
    run.body();
    rbx_fibers_end();
}

void rbx_run(const struct rbx_strategy *strategy, void (*body)(void))
{
    run = (__typeof__(run)){.body = body, .random = {rbx_schedule.seed}};
    run.tick_mask = rbx_pace.sends_signals ? 0 : TICKS_A_STEP - 1;
    rbx_strategy = strategy;
    rbx_now_ns = 0;
    rbx_wiping = rbx_choices_are_fixed = false;
    atomic_store_explicit(&heartbeat, rbx_heartbeat() + 1, memory_order_relaxed);
    memset(rbx_steps_of, 0, sizeof rbx_steps_of);
    rbx_findings_reset();
    rbx_result.work = rbx_static_memory.bytes / BYTES_A_STEP;
    strategy->begin();
    rbx_spawn(run_body, NULL, "main");
    rbx_fibers_run();
    rbx_end_interrupts();
}
