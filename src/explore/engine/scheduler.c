#include "explore/engine/scheduler.h"

#include "explore/engine/bounds.h"
#include "explore/engine/interrupts.h"
#include "explore/engine/liveness.h"
#include "explore/engine/run_state.h"
#include "explore/engine/trace.h"

enum {
    STEPS_A_LOOK = 1 << 19,
    IDLE_BEFORE_TIMER = 5000000,
    TRACED_IDLE_STEPS = 200,
    STEPS_AFTER_THE_END = 2000,
    BUSY_BEFORE_TIMEOUT = 200000,
    IDLE_BEFORE_TIMEOUT = 500, /* steps of spinning after which the clock jumps to a deadline */
};

struct rbx_thread_state rbx_threads[RBX_MAX_FIBERS];
struct rbx_run_state rbx_run_state;

static struct rbx_run_state *const run = &rbx_run_state;

static _Atomic uint64_t heartbeat;

struct rbx_pace rbx_pace;
uint64_t rbx_now_ns, rbx_effects[RBX_MAX_FIBERS], rbx_all_effects;
const struct rbx_strategy *rbx_strategy;
unsigned rbx_most_threads, rbx_free_steps;
bool rbx_choices_are_fixed;
void (*rbx_watch_long_schedule)(void);

uint32_t rbx_below(uint32_t bound)
{
    return rb_random_below(&run->random, bound);
}

unsigned rbx_started(void)
{
    return run->started;
}

const struct rbx_fibers *rbx_unfinished(void)
{
    return &run->unfinished;
}

uint64_t rbx_heartbeat(void)
{
    return atomic_load_explicit(&heartbeat, memory_order_relaxed);
}

static void unblock(unsigned fiber)
{
    rbx_waits[fiber].address = NULL;
    rbx_add(&run->runnable, fiber);
    rbx_drop(&run->timed, fiber);
}

/* Only if it is no later than the limit. A timer that is due before it expires first. */
static void expire_first_deadline(uint64_t limit_ns, bool at_work)
{
    unsigned first = rbx_next(&run->timed, 0);
    RBX_EACH_FIBER (fiber, &run->timed)
        if (rbx_threads[fiber].deadline_ns < rbx_threads[first].deadline_ns)
            first = fiber;
    uint64_t deadline_ns = rbx_threads[first].deadline_ns;
    if (deadline_ns > limit_ns || rbx_expire_timer_by(deadline_ns, at_work))
        return;
    rbx_now_ns = deadline_ns > rbx_now_ns ? deadline_ns : rbx_now_ns;
    rbx_threads[first].timed_out = true;
    rbx_result.timeouts++;
    unblock(first);
}

/* No fiber has anything to do until a wait or the timer expires. Returns false if none will. */
static bool skip_time(void)
{
    if (!rbx_any(&run->timed))
        return rbx_expire_timer_by(RB_FOREVER, false);
    expire_first_deadline(RB_FOREVER, false);
    return true;
}

void rbx_reschedule(void)
{
    if (RB_UNLIKELY(rbx_result.is_cut_off) && !rbx_any(&run->runnable))
        rbx_abandon();
    if (!rbx_any(&run->runnable) && rbx_strategy->stuck)
        rbx_strategy->stuck();
    while (!rbx_any(&run->runnable))
        if (!skip_time())
            rbx_report_deadlock(&run->unfinished);
    unsigned next = rbx_strategy->pick(&run->runnable);
    if (next == rbx_self())
        return;
    if (rbx_has(&run->runnable, rbx_self())) {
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
    if (RB_UNLIKELY(rbx_result.steps == run->last_step)) {
        rbx_result.gap = "a thread runs on after the program has ended";
        rbx_fibers_end();
    }
    /* Others may be spinning, or working, until a waiter gives up. */
    if (RB_UNLIKELY(rbx_any(&run->timed)) &&
        (run->idle_steps % IDLE_BEFORE_TIMEOUT == 0 || rbx_result.steps % BUSY_BEFORE_TIMEOUT == 0))
        expire_first_deadline(RB_FOREVER, true);
    if (rbx_free_steps && step.action != RBX_YIELDS) {
        rbx_free_steps--;
        return;
    }
    if (rbx_strategy->wants_turn_ended && rbx_strategy->wants_turn_ended())
        rbx_reschedule();
    if (rbx_strategy->arrive(step))
        rbx_reschedule();
}

static bool timer_asks_to_yield(void)
{
    enum rbx_timer_state state = rbx_interrupter.count_step(&run->runnable);
    if (state != RBX_TIMER_IS_OFF && rbx_any(&run->timed))
        expire_first_deadline(rbx_now_ns, true);
    return state == RBX_TIMER_WAITS_FOR_OTHERS && !rbx_is_systematic();
}

static void see_if_endless(void)
{
    bool is_too_long = run->idle_steps > rbx_pace.idle_steps;
    if (run->idle_steps > IDLE_BEFORE_TIMER && rbx_interrupter.count_step && skip_time()) {
        run->idle_steps = 0;
        return;
    }
    if (!is_too_long && !rbx_is_proven_endless(run->idle_steps, &run->runnable))
        return;
    if (rbx_interrupter.count_step && skip_time())
        run->idle_steps = 0;
    else if (is_too_long || !rbx_any(&run->timed))
        rbx_report_endless(is_too_long ? RBX_NOTHING_CHANGES : RBX_STATES_REPEAT,
                           rbx_pace.idle_steps, &run->unfinished, &run->runnable);
}

/* A fiber's clock must not wrap round. */
static void look_at_long_schedule(void)
{
    for (unsigned fiber = 0; fiber < run->started; fiber++)
        rbx_result.ran_out_of_time |= rbx_time_of(fiber) > UINT32_MAX - UINT32_MAX / 16;
    if (rbx_result.ran_out_of_time || rbx_result.steps >> 32) {
        rbx_result.ran_out_of_time = true;
        rbx_report_endless(RBX_IS_STILL_BUSY, rbx_result.steps, &run->unfinished, &run->runnable);
    }
    if (rbx_watch_long_schedule)
        rbx_watch_long_schedule();
}

void rbx_cut_off(void)
{
    rbx_result.abandoned = rbx_result.is_cut_off = true;
    while (rbx_is_systematic())
        rbx_block(&rbx_result, RB_FOREVER, NULL);
    rbx_fibers_end();
}

/* A sampler has a thread spin for as long as it likes, so there only turns with an effect count. */
static void see_if_past_bound(void)
{
    uint64_t mark = rbx_is_systematic() ? rbx_result.steps : rbx_effects[rbx_self()];
    if (rbx_count_turn(mark) <= rbx_schedule.unroll)
        return;
    rbx_result.gap = "it was bounded: a loop went round more often than --unroll allows";
    rbx_cut_off();
}

void rbx_beat(void)
{
    atomic_store_explicit(&heartbeat, rbx_heartbeat() + 1, memory_order_relaxed);
}

void rbx_arrive(struct rbx_step step)
{
    rbx_beat();
    rbx_result.steps++;
    rbx_steps_of[rbx_self()]++;
    rbx_result.work++;
    rbx_now_ns += rbx_pace.step_ns;
    bool matters = step.action != RBX_PASSES;
    if (RB_UNLIKELY(rbx_interrupter.count_step) && timer_asks_to_yield())
        step.action = RBX_YIELDS;
    if (RB_UNLIKELY(++run->busy_steps > rbx_pace.busy_steps))
        rbx_report_endless(rbx_pace.must_finish ? RBX_NO_OPERATION_ENDS : RBX_IS_STILL_BUSY,
                           rbx_pace.busy_steps, &run->unfinished, &run->runnable);
    if (RB_UNLIKELY(rbx_result.steps % STEPS_A_LOOK == 0))
        look_at_long_schedule();
    if (RB_UNLIKELY(++run->idle_steps > RBX_SETTLED_STEPS))
        see_if_endless();
    if (RB_UNLIKELY(rbx_tracing))
        rbx_trace_pause(run->idle_steps > TRACED_IDLE_STEPS && !rbx_alone);
    if (!rbx_alone)
        let_others_run(step);
    if (RB_UNLIKELY(rbx_schedule.unroll) && step.action < RBX_PASSES)
        see_if_past_bound();
    rbx_deliver_at_step(matters);
}

void rbx_tick(void)
{
    if (!RB_UNLIKELY((++rbx_threads[rbx_self()].ticks & run->tick_mask) == 0))
        return;
    if (rbx_pace.sends_signals) {
        rbx_step(NULL, RBX_PASSES);
        return;
    }
    rbx_result.work += RBX_TICKS_A_STEP / 2;
    run->busy_steps += RBX_TICKS_A_STEP / 2;
    rbx_arrive((struct rbx_step){.action = RBX_PASSES, .is_minor = true});
}

unsigned rbx_choose(enum rbx_question question, unsigned options)
{
    if (options < 2)
        return 0;
    if (run->idle_steps <= RBX_SETTLED_STEPS)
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
    run->last_step = rbx_result.steps + STEPS_AFTER_THE_END;
    rbx_block(&rbx_run_state, rbx_now_ns, NULL);
}

void rbx_begin_part(unsigned part)
{
    rbx_threads[rbx_self()].ticks = 0;
    rbx_threads[rbx_self()].part_began = rbx_result.steps;
    if (rbx_strategy->begin_part)
        rbx_strategy->begin_part(part);
}

uint64_t rbx_part_began(void)
{
    return rbx_threads[rbx_self()].part_began;
}

void rbx_effect(void)
{
    rbx_effects[rbx_self()]++;
    rbx_all_effects++;
    run->idle_steps = 0;
    if (!rbx_result.finding)
        rbx_result.last_busy_step = rbx_result.steps;
    if (RB_UNLIKELY(rbx_tracing))
        rbx_trace_pause(false);
}

void rbx_progress(void)
{
    rbx_effect();
    run->busy_steps = 0;
}

bool rbx_block(const volatile void *address, uint64_t deadline_ns, rbx_wait_explainer *explain)
{
    struct rbx_thread_state *self = &rbx_threads[rbx_self()];
    for (;; self->left_wait = NULL) {
        rbx_waits[rbx_self()] = (struct rbx_wait){address, explain};
        self->deadline_ns = deadline_ns;
        self->timed_out = self->interrupted = false;
        rbx_drop(&run->runnable, rbx_self());
        if (deadline_ns != RB_FOREVER)
            rbx_add(&run->timed, rbx_self());
        if (rbx_is_signalled())
            rbx_interrupt(rbx_self());
        rbx_reschedule();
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
    struct rbx_thread_state *thread = &rbx_threads[fiber];
    struct rbx_wait wait = rbx_waits[fiber];
    bool joins = (uintptr_t)wait.address - (uintptr_t)rbx_threads < sizeof rbx_threads;
    if (!wait.address || !(wait.explain || joins))
        return;
    if (thread->left_wait)
        rbx_unsupported("signals a thread whose handler waits, inside another wait");
    thread->left_wait = wait.address;
    thread->interrupted = true;
    unblock(fiber);
}

void rbx_wake(const volatile void *address, unsigned fiber)
{
    if (rbx_waits[fiber].address == address)
        unblock(fiber);
    if (RB_UNLIKELY(rbx_interrupter.deliver) && rbx_threads[fiber].left_wait == address)
        rbx_threads[fiber].left_wait = NULL;
}

void rbx_wake_all(const volatile void *address)
{
    RBX_EACH_FIBER (fiber, &run->unfinished)
        rbx_wake(address, fiber);
}

void rbx_start_again(void)
{
    run->starts_again = true;
    rbx_fibers_end();
}
