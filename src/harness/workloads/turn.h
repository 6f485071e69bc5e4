/* One turn of the measuring loop, and the parts of it that all workloads share. Each workload's
 * header defines, under its own prefix:
 *
 *     loop_traits          see below
 *     choose(chooser)      the next operation
 *     perform(turn, op)    runs it, and counts it against the quota
 *
 * They are compiled into the loop after the structure, so `rb_this_structure` is a constant. */
#ifndef RB_HARNESS_WORKLOADS_TURN_H
#define RB_HARNESS_WORKLOADS_TURN_H

#include "harness/workloads/workload.h"

/* A prime, so that the sample does not fall in step with the pattern of updates. */
#define RB_LATENCY_PERIOD 31

struct rb_loop_traits {
    bool plain_attempts;             /* -f 0 has a plain loop too, as some peers count that way */
    const struct rb_algorithm *idle; /* optional: see rb_program.idle_loop */
};

/* One thread's place in its loop. The compiler keeps it in registers. */
struct rb_turn {
    struct rb_worker *worker;
    struct rb_thread *self;
    void *instance;
    enum rb_phase phase;
    uint64_t quota;
    struct rb_chooser chooser;
    const struct rb_algorithm *plain; /* a constant in a plain loop, and NULL in the general one */
};

RB_INLINE bool rb_turn_is_sampled(const struct rb_turn *turn)
{
    return turn->quota % RB_LATENCY_PERIOD == 1 && turn->phase == RB_MEASURE;
}

/* Applies the operation, and times and records it if the run asks for that. With `must_succeed`, a
 * failure is no operation at all: it is not timed, and a failed add is not recorded, as it says
 * nothing about the contents. */
RB_INLINE void rb_turn_observe(struct rb_turn *turn, struct rb_operation *op, bool timed,
                               bool must_succeed)
{
    struct rb_worker *worker = turn->worker;
    struct rb_log *log = turn->plain ? NULL : worker->log;
    uint64_t call = log ? rb_log_call(log) : 0;
    uint64_t began = timed ? rb_now_ns() : 0;
    rb_apply(rb_this_structure.kind, turn->plain ? turn->plain : worker->run->algorithm, turn->self,
             turn->instance, op);
    bool missed = must_succeed && !op->ok;
    if (timed && !missed)
        rb_histogram_add(&worker->latency[op->verb], rb_now_ns() - began);
    if (log && !(missed && op->verb == RB_ADD))
        rb_log_add(log, call, *op);
}

RB_INLINE bool rb_turn_is_timed(const struct rb_turn *turn)
{
    return !turn->plain && turn->worker->run->config.latency && rb_turn_is_sampled(turn);
}

RB_INLINE void rb_turn_apply(struct rb_turn *turn, struct rb_operation *op, bool must_succeed)
{
    rb_turn_observe(turn, op, rb_turn_is_timed(turn), must_succeed);
}

/* Counts a finished operation. Returns true if it changed the structure. */
RB_INLINE bool rb_turn_count(struct rb_turn *turn, const struct rb_operation *op)
{
    rb_counter_add(&turn->worker->outcomes[op->verb][op->ok], 1);
    turn->quota--;
    if (op->verb == RB_READ || !op->ok)
        return false;
    turn->chooser.updates_owed -= 100;
    return true;
}

/* Enters an update in the checksum that the audit compares with what is left. */
RB_INLINE void rb_turn_fingerprint(struct rb_turn *turn, const struct rb_operation *op)
{
    uint64_t fingerprint = rb_fingerprint(op->key, op->value);
    turn->worker->checksum += op->verb == RB_ADD ? fingerprint : -fingerprint;
}

#endif
