/* Litmus tests on the real CPU. A round has fresh variables, and starts both threads at once. */
#include <inttypes.h>
#include <stdlib.h>

#include "experiments/memory-order/experiments.h"
#include "sync/os.h"
#include "sync/random.h"

enum { BATCH = 64, MAX_JITTER = 64 };

struct cell {
    RB_OWN_LINE _Atomic unsigned value;
};

struct bench {
    struct rb_experiment *experiment;
    enum litmus test;
    enum order order;
    uint64_t rounds;
    int64_t histogram[OUTCOMES];
    RB_OWN_LINE _Atomic uint64_t arrivals;
    struct cell variables[BATCH][VARIABLES];
    struct {
        RB_OWN_LINE unsigned char of_round[BATCH];
    } outcomes[2]; /* each thread's bits of them */
};

/* An order must be a constant, or the compiler makes it seq_cst. */
RB_INLINE unsigned perform(struct access access, struct cell *variables, enum order order)
{
    _Atomic unsigned *word = &variables[access.variable].value;
    if (!access.is_store) {
        unsigned value = order == SEQ_CST   ? atomic_load(word)
                         : order == ACQ_REL ? atomic_load_explicit(word, memory_order_acquire)
                                            : atomic_load_explicit(word, memory_order_relaxed);
        return access.result == 0 ? OUTCOME(value, 0) : OUTCOME(0, value);
    }
    if (order == SEQ_CST)
        atomic_store(word, 1);
    else if (order == ACQ_REL)
        atomic_store_explicit(word, 1, memory_order_release);
    else
        atomic_store_explicit(word, 1, memory_order_relaxed);
    return 0;
}

static unsigned run_round(const struct access accesses[2], struct cell *variables, enum order order)
{
    unsigned bits = perform(accesses[0], variables, order);
    if (order == FENCE)
        atomic_thread_fence(memory_order_seq_cst);
    /* This holds the compiler to program order, so any reordering is the CPU's. */
    atomic_signal_fence(memory_order_seq_cst);
    return bits | perform(accesses[1], variables, order);
}

static void meet(struct bench *bench, uint64_t *meetings)
{
    atomic_fetch_add(&bench->arrivals, 1);
    rb_spin_until(&bench->arrivals, 2 * ++*meetings);
}

static void tally_and_reset(struct bench *bench, unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        bench->histogram[bench->outcomes[0].of_round[i] | bench->outcomes[1].of_round[i]]++;
        atomic_store(&bench->variables[i][X].value, 0);
        atomic_store(&bench->variables[i][Y].value, 0);
    }
}

static void run_thread(void *argument, unsigned thread)
{
    struct bench *bench = argument;
    struct rb_random random = rb_random_seeded(bench->experiment->seed, thread);
    uint64_t meetings = 0;
    for (uint64_t done = 0; done < bench->rounds; done += BATCH) {
        unsigned count = bench->rounds - done < BATCH ? (unsigned)(bench->rounds - done) : BATCH;
        for (unsigned i = 0; i < count; i++) {
            /* With both variables in both caches, a load is quick and a store must wait. */
            meet(bench, &meetings);
            (void)atomic_load(&bench->variables[i][X].value);
            (void)atomic_load(&bench->variables[i][Y].value);
            meet(bench, &meetings);
            for (uint32_t jitter = rb_random_below(&random, MAX_JITTER); jitter > 0; jitter--)
                __asm__ volatile("");
            bench->outcomes[thread].of_round[i] = (unsigned char)run_round(
                programs[bench->test].threads[thread], bench->variables[i], bench->order);
            rb_counter_add(&bench->experiment->threads[thread].steps, 1);
        }
        meet(bench, &meetings);
        if (thread == 0)
            tally_and_reset(bench, count);
    }
}

static bool c11_allows_weak(enum litmus test, enum order order)
{
    return order == RELAXED || (order == ACQ_REL && test == SB);
}

/* The explorer's model differs in one thing: no load sees a store that comes after it. */
static bool rc11_allows_weak(enum litmus test, enum order order)
{
    return c11_allows_weak(test, order) && test != LB;
}

/* x86 lets a load pass an earlier store, and nothing else. Any other CPU is held to C11 alone. */
static bool cpu_allows_weak(enum litmus test, enum order order)
{
#if defined(__x86_64__)
    return c11_allows_weak(test, order) && test == SB;
#else
    return c11_allows_weak(test, order);
#endif
}

void run_litmus(struct rb_experiment *experiment, enum litmus test, enum order order,
                uint64_t rounds)
{
    static const char *const fields[OUTCOMES] = {"outcome_00", "outcome_01", "outcome_10",
                                                 "outcome_11"};
    struct bench *bench = rb_zalloc(sizeof *bench);
    bench->experiment = experiment;
    bench->test = test;
    bench->order = order;
    bench->rounds = rounds;
    uint64_t began = rb_now_ns();
    rb_run_pair(experiment, (const char *[]){"thread", "thread"}, run_thread, bench);
    double seconds = (double)(rb_now_ns() - began) / 1e9;

    FILE *out = rb_experiment_out(experiment);
    struct rb_record *record = &experiment->record;
    unsigned weak = programs[test].weak_outcome;
    fprintf(out, "%s\n\nr0 r1       rounds    share  C11        RC11       this CPU\n",
            programs[test].source);
    for (unsigned outcome = 0; outcome < OUTCOMES; outcome++) {
        int64_t count = bench->histogram[outcome];
        fprintf(out, "%2u %2u %12" PRId64 " %7.3f%%  %-10s %-10s %s%s\n", outcome / 2, outcome % 2,
                count, 100 * (double)count / (double)rounds,
                outcome != weak || c11_allows_weak(test, order) ? "allowed" : "forbidden",
                outcome != weak || rc11_allows_weak(test, order) ? "allowed" : "forbidden",
                outcome != weak || cpu_allows_weak(test, order) ? "allowed" : "forbidden",
                outcome == weak ? "  <-- weak" : "");
        rb_put_count(record, fields[outcome], NULL, count);
    }
    fputc('\n', out);
    rb_put_real(record, "ops_per_sec", NULL, (double)rounds / seconds);
    rb_put_count(record, "weak_outcomes", "Weak outcomes", bench->histogram[weak]);
    rb_put_real(record, "weak_pct", NULL, 100 * (double)bench->histogram[weak] / (double)rounds);
    rb_put_bool(record, "c11_allows_weak", NULL, c11_allows_weak(test, order));
    rb_put_bool(record, "cpu_allows_weak", NULL, cpu_allows_weak(test, order));
    rb_put_bool(record, "rc11_allows_weak", NULL, rc11_allows_weak(test, order));
    if (bench->histogram[weak] && !cpu_allows_weak(test, order))
        RB_JUDGE(&experiment->verdict, RB_CORRUPT, "a forbidden outcome was seen");
    free(bench);
}
