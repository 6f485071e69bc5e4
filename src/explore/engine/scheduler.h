/* The controlled scheduler. The "threads" of a schedule are fibers, and control passes between them
 * only at a step. A strategy makes the choices, so the same choices give the same schedule.
 *
 * Names in the explorer start with rbx_. Apart from rbx_run(), these are called from fibers. */
#ifndef RB_EXPLORE_ENGINE_SCHEDULER_H
#define RB_EXPLORE_ENGINE_SCHEDULER_H

#include "explore/engine/clock.h"
#include "explore/engine/finding.h"
#include "explore/engine/schedule.h"
#include "explore/engine/stalls.h"
#include "explore/engine/strategy.h"
#include "sync/os.h"
#include "sync/random.h"

/* What may be expected of the tested code. */
struct rbx_pace {
    uint64_t step_ns, switch_ns; /* on the simulated clock */
    uint64_t patience_ns;        /* a longer wait times out only when nothing else can happen */
    uint64_t idle_steps;         /* so many with no change to memory are a livelock */
    uint64_t busy_steps;         /* after so many with no operation finished, it is stopped */
    bool must_finish;            /* and that too is a livelock; otherwise we cannot tell */
    bool sends_signals;          /* so a thread can be interrupted at any plain access */
    uint64_t usual_steps;        /* about how many a schedule has while its threads run */
};

extern struct rbx_pace rbx_pace;
extern uint64_t rbx_now_ns;

/* If it is set, it is called every million steps or so of one schedule. */
extern void (*rbx_watch_long_schedule)(void);

/* Runs `body` as fiber 0 of rbx_schedule, until it returns or something is found. */
void rbx_run(const struct rbx_strategy *strategy, void (*body)(void));

/* From a fiber, which has learnt something that the schedule needed from its start. */
_Noreturn void rbx_start_again(void);

/* The calling fiber goes no further, and the schedule does not count. A systematic search runs the
 * others as far as they can go, to learn what they could have done first. */
_Noreturn void rbx_cut_off(void);

/* A sampler may set it: so many steps of the running fiber are not put to the strategy. */
extern RBX_DIRECT unsigned rbx_free_steps;

/* For making up a scenario. It gives the same numbers in every variation of a seed. */
uint32_t rbx_below(uint32_t bound);

static inline bool rbx_one_in(uint32_t odds)
{
    return rbx_below(odds) == 0;
}

/* Threads. `name` may be NULL. Starting and joining order memory as they do in C11. */
unsigned rbx_spawn(void *(*body)(void *), void *argument, const char *name);
void *rbx_join(unsigned fiber);
_Noreturn void rbx_finish(void *result);

/* That any one schedule has started, with the first. */
extern unsigned rbx_most_threads;

/* How many fibers have been started, and those of them that have not finished. */
unsigned rbx_started(void);
const struct rbx_fibers *rbx_unfinished(void);

/* Another fiber may run here. */
void rbx_arrive(struct rbx_step step);

static inline void rbx_step(const volatile void *address, enum rbx_action action)
{
    rbx_arrive((struct rbx_step){.address = address, .action = action});
}

/* Counts a plain access, so that a loop of those too lets others run, and is seen to be endless. */
void rbx_tick(void);

unsigned rbx_choose(enum rbx_question question, unsigned options);

/* For what else the memory model has to tell it or ask it. */
extern RBX_DIRECT const struct rbx_strategy *rbx_strategy;

static inline bool rbx_is_systematic(void)
{
    return rbx_strategy->stuck != NULL;
}

/* While this is set, a systematic search takes the ordinary option at every choice. */
extern bool rbx_choices_are_fixed;

/* At a program's end. A systematic search waits until no other fiber can go on. */
void rbx_let_others_finish(void);

/* The calling fiber begins one of the RBX_PARTS of the scenario. */
void rbx_begin_part(unsigned part);
uint64_t rbx_part_began(void); /* the step at which it last did */

/* An operation has finished. */
void rbx_progress(void);

/* The calling fiber has changed something outside its own stack. */
void rbx_effect(void);

/* For every store. It is an effect if it `changes` something outside the fiber's own stack. */
static inline void rbx_stored(const volatile void *address, size_t size, bool changes,
                              bool is_atomic)
{
    bool is_effect = changes && rbx_stack_owner(address) != rbx_self();
    if (is_effect)
        rbx_effect();
    if (!RB_UNLIKELY(rbx_is_systematic()) || rbx_alone)
        return;
    if (changes)
        rbx_strategy->disturbed(address, size, true);
    if (!is_effect)
        rbx_strategy->stored_quietly(address, size, is_atomic);
}

/* For every access. */
static inline void rbx_accessed(const volatile void *address, size_t size)
{
    if (RB_UNLIKELY(rbx_is_systematic()) && rbx_stack_owner(address) < RBX_MAX_FIBERS &&
        rbx_stack_owner(address) != rbx_self())
        rbx_strategy->disturbed(address, size, false);
}

/* How many effects each has had, and all together. */
extern RBX_DIRECT uint64_t rbx_effects[RBX_MAX_FIBERS], rbx_all_effects;

/* Sleeps until the address is woken. Returns false if the deadline, or RB_FOREVER, came first. */
bool rbx_block(const volatile void *address, uint64_t deadline_ns, rbx_wait_explainer *explain);

/* Wakes the fiber if it sleeps on the address; or all that do. */
void rbx_wake(const volatile void *address, unsigned fiber);
void rbx_wake_all(const volatile void *address);

/* Grows whenever the schedule does anything. Any thread may read it. */
uint64_t rbx_heartbeat(void);

/* If the fiber waits for the tested code, it leaves that wait while its handlers run. */
void rbx_interrupt(unsigned fiber);

#endif
