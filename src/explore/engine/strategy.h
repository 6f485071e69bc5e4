/* A strategy makes every choice in a schedule: which fiber runs, and which of the things that the
 * memory model allows happens. */
#ifndef RB_EXPLORE_ENGINE_STRATEGY_H
#define RB_EXPLORE_ENGINE_STRATEGY_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "explore/engine/fiber_set.h"

/* What a fiber is about to do at a step. */
enum rbx_action {
    RBX_READS,
    RBX_WRITES,
    RBX_UPDATES,
    RBX_LOCKS,
    RBX_UNLOCKS,
    RBX_USES,    /* anything else on a lock, or on another object that threads wait on */
    RBX_ARRIVES, /* at a barrier */
    RBX_CALLS,   /* begins an operation of a structure */
    RBX_RETURNS,
    RBX_FENCES_ALL, /* membarrier */
    RBX_PASSES,     /* nothing whose place among other threads' steps matters to right code */
    RBX_AWAITS,     /* the same, but it would take a lock if that were not held */
    RBX_RESTS,      /* the same, between operations */
    RBX_YIELDS,
    RBX_ACTIONS,
};

struct rbx_step {
    const volatile void *address;
    enum rbx_action action;
    bool is_minor;   /* it is on the scheme's own memory, or fills in a new block */
    bool on_retired; /* it is on a node that has been retired */
};

/* In each, the first option is the ordinary one. */
enum rbx_question {
    RBX_WHICH_STORE,  /* to read, newest first */
    RBX_WHICH_PLACE,  /* in modification order to write at, last first */
    RBX_WHICH_WAITER, /* to wake */
    RBX_WHICH_SERIAL, /* of a barrier's threads to tell so, the last to arrive first */
    RBX_WHICH_RULE,   /* whether the model is to be exact: see memory/model.h */
    RBX_FAIL_SPURIOUSLY,
    RBX_WAKE_SPURIOUSLY,
    RBX_TIME_OUT,
};

struct rbx_strategy {
    void (*begin)(void);
    void (*spawned)(unsigned fiber);

    /* Returns true if another fiber may have to run first. */
    bool (*arrive)(struct rbx_step step);

    /* One of these fibers. */
    unsigned (*pick)(const struct rbx_fibers *runnable);

    unsigned (*choose)(enum rbx_question question, unsigned options);

    /* The last choice turned out to be one that the model forbids. If this returns, the ordinary
     * option is taken instead. */
    void (*refused)(void);

    /* Optional. The calling fiber begins this part of its work. */
    void (*begin_part)(unsigned part);

    /* Optional. After so many steps the calling fiber stands still, until the others end or wait
     * for it. With 0 it only lets the others come to their stalls. No fiber is paused otherwise. */
    void (*stall_after)(unsigned steps);

    /* Optional. The access in hand has read this value, from a store at that place in the code. */
    void (*has_read)(const void *stored_at, bool is_own, uint64_t value);

    /* The rest is for a systematic strategy, which has them all. */

    /* Before each arrival: whether to pick again first. */
    bool (*wants_turn_ended)(void);

    /* Numbers each store, from 1. The access in hand is to read only those from a number on. */
    uint64_t (*stored)(const volatile void *address);
    uint64_t (*first_wanted_store)(void);

    /* That leaves out the newest store, or all of them; in which case it does not return. */
    void (*lacks_newest)(bool lacks_all);

    /* A store that is no effect, as it leaves the value as it was or goes to the fiber's own stack.
     */
    void (*stored_quietly)(const volatile void *address, size_t size, bool is_atomic);

    /* A store that changes the value, or any access to another fiber's stack. */
    void (*disturbed)(const volatile void *address, size_t size, bool changes);

    /* False if the tested code ignores what the stand-in that it is in returns. */
    bool (*uses_result)(void);

    /* No fiber can run. It may wake some. */
    void (*stuck)(void);
};

#endif
