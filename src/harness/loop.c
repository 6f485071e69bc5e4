/* The measuring loop: the only harness code that is compiled for each binary. The structure's
 * source is included, so that the compiler inlines the scheme into the structure and the structure
 * into the loop, and the workload for its kind is chosen at compile time. Names here
 * start with rb_ to stay clear of the structure's. */
#include RB_STRUCTURE_SOURCE

#include "harness/workloads/kinds.h"
#include "reclaim/reclaim.h"

#define RB_WORKLOAD(rest) RB_BY_KIND(rb_this_structure.kind, rest)

RB_INLINE void rb_perform(struct rb_turn *turn, enum rb_verb verb, struct rb_operation op)
{
    op.verb = verb;
    RB_WORKLOAD(perform(turn, op));
}

/* With an `algorithm` this is a plain loop: that and `effective` are constants at each call, and it
 * holds no trace of the other options. Without, it is the general loop. */
RB_INLINE uint64_t rb_loop(struct rb_worker *worker, enum rb_phase phase, uint64_t quota,
                           const struct rb_algorithm *algorithm, bool effective)
{
    const struct rb_run *run = worker->run;
    struct rb_turn turn = {worker, worker->self,    run->instance, phase,
                           quota,  worker->chooser, algorithm};
    if (algorithm) {
        turn.chooser.effective = effective;
        turn.chooser.alternate = false;
        turn.chooser.zipf = NULL;
    }
    /* A round of --check must end even while the other side of a queue is waiting for it to. */
    const struct rb_log *log = algorithm ? NULL : worker->log;
    uint64_t left_in_round = log ? log->capacity : 0;
    while (turn.quota && atomic_load_explicit(&run->phase, memory_order_relaxed) == phase &&
           (!log || (left_in_round-- > 0 && log->room_for_scans >= 0))) {
        bool scans =
            !algorithm && worker->scanner.pct && rb_scan_is_due(&worker->scanner, &turn.chooser);
        struct rb_operation op = scans ? rb_choose_scan(&worker->scanner, &turn.chooser)
                                       : RB_WORKLOAD(choose(&turn.chooser));
        /* A copy for each verb leaves no test of the verb inside any of them. */
        if (op.verb == RB_READ)
            rb_perform(&turn, RB_READ, op);
        else if (op.verb == RB_ADD)
            rb_perform(&turn, RB_ADD, op);
        else
            rb_perform(&turn, RB_REMOVE, op);
    }
    worker->chooser = turn.chooser;
    return turn.quota;
}

/* The tests' sanitizer builds set this to 0, as those loops are most of the time to compile.
 * Accounts keep theirs, which alone use look_up(). */
#ifndef RB_PLAIN_LOOPS
#define RB_PLAIN_LOOPS 1
#endif
#define RB_HAS_PLAIN_LOOPS (RB_PLAIN_LOOPS || RB_WORKLOAD(loop_traits.idle))

/* A loop of its own for each algorithm, with all that it calls inlined. */
#define RB_PLAIN_LOOP(n)                                                                           \
    __attribute__((flatten)) static uint64_t rb_loop_##n(struct rb_worker *worker,                 \
                                                         enum rb_phase phase, uint64_t quota)      \
    {                                                                                              \
        const struct rb_algorithm *algorithm = &rb_this_structure.algorithms[n];                   \
        if (!algorithm->name || !RB_HAS_PLAIN_LOOPS)                                               \
            return 0;                                                                              \
        if (RB_WORKLOAD(loop_traits.plain_attempts) && !worker->chooser.effective)                 \
            return rb_loop(worker, phase, quota, algorithm, false);                                \
        return rb_loop(worker, phase, quota, algorithm, true);                                     \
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

    const struct rb_config *config = &worker->run->config;
    if (!RB_HAS_PLAIN_LOOPS || config->latency || config->check || config->alternate ||
        config->zipf > 0 || config->scan_pct ||
        (!config->effective && !RB_WORKLOAD(loop_traits.plain_attempts)))
        return rb_loop(worker, phase, quota, NULL, config->effective);
    return plain[config->algorithm](worker, phase, quota);
}

__attribute__((flatten)) static uint64_t rb_idle_loop(struct rb_worker *worker, enum rb_phase phase,
                                                      uint64_t quota)
{
    const struct rb_algorithm *idle = RB_WORKLOAD(loop_traits.idle);
    return idle ? rb_loop(worker, phase, quota, idle, true) : 0;
}

const struct rb_program rb_program = {
    .structure = &rb_this_structure,
    .scheme = &rb_scheme,
    .demanded_consumers = RB_DEMANDED_CONSUMERS,
    .loop = rb_dispatch,
    .idle_loop = rb_idle_loop,
};
