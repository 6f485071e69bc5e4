/* The measuring loop: the only harness code that is compiled for each binary. The structure's
 * source is included, so that the compiler inlines the scheme into the structure and the structure
 * into the loop, and every test of the structure's kind is decided at compile time. Names here
 * start with rb_ to stay clear of the structure's. */
#include RB_STRUCTURE_SOURCE

#include "harness/queue_workload.h"
#include "harness/run.h"
#include "harness/set_workload.h"
#include "harness/stack_workload.h"
#include "reclaim/reclaim.h"

/* A prime, so that the sample does not fall in step with the pattern of updates. */
#define RB_LATENCY_PERIOD 31

RB_INLINE struct rb_operation rb_choose(struct rb_chooser *chooser)
{
    switch (rb_this_structure.kind) {
    case RB_SET:
        return rb_set_choose(chooser);
    case RB_STACK:
        return rb_stack_choose(chooser);
    default:
        return rb_queue_choose(chooser, rb_this_structure.front_by_producer);
    }
}

RB_INLINE void rb_account(struct rb_worker *worker, struct rb_chooser *chooser,
                          const struct rb_operation *op)
{
    rb_counter_add(&worker->attempts[op->verb], 1);
    rb_counter_add(&worker->successes[op->verb], op->ok);
    if (op->verb == RB_READ || !op->ok)
        return;
    uint64_t fingerprint = rb_fingerprint(op->key, op->value);
    worker->checksum += op->verb == RB_ADD ? fingerprint : -fingerprint;
    chooser->updates_owed -= 100;
    if (rb_this_structure.kind == RB_SET)
        rb_set_updated(chooser, op);
    else if (rb_this_structure.kind == RB_STACK)
        rb_stack_updated(chooser);
    else
        rb_queue_updated(worker, chooser, op);
}

RB_INLINE bool rb_is_miss(const struct rb_operation *op)
{
    return rb_this_structure.kind == RB_QUEUE && op->verb != RB_READ && !op->ok;
}

/* A refused enqueue says nothing about the order of items, so it stays out of the history. */
RB_INLINE void rb_apply_observed(struct rb_worker *worker, struct rb_operation *op, bool timed)
{
    uint64_t call = worker->log ? rb_log_tick(worker->log) : 0;
    uint64_t began = timed ? rb_now_ns() : 0;
    rb_apply(rb_this_structure.kind, worker->run->algorithm, worker->self, worker->run->instance,
             op);
    if (timed && !rb_is_miss(op))
        rb_histogram_add(&worker->latency[op->verb], rb_now_ns() - began);
    if (worker->log && !(rb_is_miss(op) && op->verb == RB_ADD))
        rb_log_add(worker->log, call, *op);
}

/* `algorithm` is NULL for the observed loop. It is a constant at each call, so the plain loops hold
 * no trace of the observing. */
RB_INLINE uint64_t rb_loop(struct rb_worker *worker, enum rb_phase phase, uint64_t quota,
                           const struct rb_algorithm *algorithm)
{
    struct rb_run *run = worker->run;
    struct rb_thread *self = worker->self;
    void *instance = run->instance;
    struct rb_chooser chooser = worker->chooser;

    /* A round of --check must end even while the other side of a queue is waiting for it to. */
    uint64_t turns = !algorithm && worker->log ? worker->log->capacity : UINT64_MAX;
    while (quota && atomic_load_explicit(&run->phase, memory_order_relaxed) == phase &&
           (algorithm || turns-- > 0)) {
        struct rb_operation op = rb_choose(&chooser);
        if (rb_this_structure.kind == RB_QUEUE && !rb_this_structure.bounded && op.verb == RB_ADD &&
            !rb_queue_has_room(run, &chooser))
            op.ok = false;
        else if (algorithm)
            rb_apply(rb_this_structure.kind, algorithm, self, instance, &op);
        else
            rb_apply_observed(worker, &op, worker->latency && quota % RB_LATENCY_PERIOD == 1);

        if (!RB_UNLIKELY(rb_is_miss(&op))) {
            rb_account(worker, &chooser, &op);
            quota--;
        } else if (chooser.draining) {
            quota = 0;
        } else {
            rb_counter_add(&worker->misses, 1);
            chooser.draining = rb_queue_missed(worker, ++chooser.misses) && phase == RB_MEASURE;
        }
    }
    worker->chooser = chooser;
    return quota;
}

/* A loop of its own for each algorithm, with all that it calls inlined. */
#define RB_PLAIN_LOOP(n)                                                                           \
    __attribute__((flatten)) static uint64_t rb_loop_##n(struct rb_worker *worker,                 \
                                                         enum rb_phase phase, uint64_t quota)      \
    {                                                                                              \
        const struct rb_algorithm *algorithm = &rb_this_structure.algorithms[n];                   \
        return algorithm->name ? rb_loop(worker, phase, quota, algorithm) : 0;                     \
    }

RB_PLAIN_LOOP(0)
RB_PLAIN_LOOP(1)
RB_PLAIN_LOOP(2)
RB_PLAIN_LOOP(3)
RB_PLAIN_LOOP(4)
RB_PLAIN_LOOP(5)

static uint64_t rb_dispatch(struct rb_worker *worker, enum rb_phase phase, uint64_t quota)
{
    static uint64_t (*const plain[])(struct rb_worker *, enum rb_phase, uint64_t) = {
        rb_loop_0, rb_loop_1, rb_loop_2, rb_loop_3, rb_loop_4, rb_loop_5};
    _Static_assert(RB_LENGTH(plain) == RB_MAX_ALGORITHMS, "one loop for each algorithm");

    if ((worker->latency || worker->log) && phase == RB_MEASURE)
        return rb_loop(worker, phase, quota, NULL);
    return plain[worker->run->config.algorithm](worker, phase, quota);
}

const struct rb_program rb_program = {
    .structure = &rb_this_structure,
    .scheme = &rb_scheme,
    .loop = rb_dispatch,
};
