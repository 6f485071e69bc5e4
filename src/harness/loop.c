/* The measuring loop: the only harness code that is compiled for each binary. The structure's
 * source is included, so that the compiler inlines the scheme into the structure and the structure
 * into the loop. Names here start with rb_ to stay clear of the structure's. */
#include RB_STRUCTURE_SOURCE

#include "harness/run.h"
#include "harness/set_workload.h"
#include "harness/stack_workload.h"
#include "reclaim/reclaim.h"

/* A prime, so that the sample does not fall in step with the pattern of updates. */
#define RB_LATENCY_PERIOD 31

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
    else
        rb_stack_updated(chooser);
}

/* `observed` is a constant at each call, so the plain loop holds no trace of the observing. */
RB_INLINE void rb_loop(struct rb_worker *worker, enum rb_phase phase, uint64_t quota,
                       const struct rb_algorithm *algorithm, bool observed)
{
    struct rb_run *run = worker->run;
    struct rb_thread *self = worker->self;
    void *instance = run->instance;
    struct rb_chooser chooser = worker->chooser;

    for (; quota && atomic_load_explicit(&run->phase, memory_order_relaxed) == phase; quota--) {
        struct rb_operation op =
            rb_this_structure.kind == RB_SET ? rb_set_choose(&chooser) : rb_stack_choose(&chooser);
        bool logged = observed && worker->log;
        uint64_t call = logged ? rb_log_tick(worker->log) : 0;
        uint64_t began =
            observed && worker->latency && quota % RB_LATENCY_PERIOD == 1 ? rb_now_ns() : 0;
        rb_apply(rb_this_structure.kind, algorithm, self, instance, &op);
        if (began)
            rb_histogram_add(&worker->latency[op.verb], rb_now_ns() - began);
        if (logged)
            rb_log_add(worker->log, call, op);
        rb_account(worker, &chooser, &op);
    }
    worker->chooser = chooser;
}

/* A loop of its own for each algorithm, with all that it calls inlined. */
#define RB_PLAIN_LOOP(n)                                                                           \
    __attribute__((flatten)) static void rb_loop_##n(struct rb_worker *worker,                     \
                                                     enum rb_phase phase, uint64_t quota)          \
    {                                                                                              \
        if (rb_this_structure.algorithms[n].name)                                                  \
            rb_loop(worker, phase, quota, &rb_this_structure.algorithms[n], false);                \
    }

RB_PLAIN_LOOP(0)
RB_PLAIN_LOOP(1)
RB_PLAIN_LOOP(2)
RB_PLAIN_LOOP(3)
RB_PLAIN_LOOP(4)
RB_PLAIN_LOOP(5)

static void rb_dispatch(struct rb_worker *worker, enum rb_phase phase, uint64_t quota)
{
    static void (*const plain[])(struct rb_worker *, enum rb_phase, uint64_t) = {
        rb_loop_0, rb_loop_1, rb_loop_2, rb_loop_3, rb_loop_4, rb_loop_5};
    _Static_assert(RB_LENGTH(plain) == RB_MAX_ALGORITHMS, "one loop for each algorithm");

    if ((worker->latency || worker->log) && phase == RB_MEASURE)
        rb_loop(worker, phase, quota, worker->run->algorithm, true);
    else
        plain[worker->run->config.algorithm](worker, phase, quota);
}

const struct rb_program rb_program = {
    .structure = &rb_this_structure,
    .scheme = &rb_scheme,
    .loop = rb_dispatch,
};
