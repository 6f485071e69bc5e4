/* What sharing a cache line costs, and what barriers and atomic operations do. */
#include <stdlib.h>

#include "experiments/memory-order/experiments.h"
#include "sync/fence.h"
#include "sync/os.h"

/* The watchdog hears from a thread this often, so that telling it costs nothing to speak of. */
#define CHUNK 4096

struct contest {
    struct rb_experiment *experiment;
    uint64_t rounds;
    _Atomic uint64_t *counters[2];
    uint64_t took_ns[2];
    RB_OWN_LINE _Atomic uint64_t arrivals;
    RB_OWN_LINE _Atomic uint64_t first;
    _Atomic uint64_t neighbour;
    RB_OWN_LINE _Atomic uint64_t distant;
};

_Static_assert(offsetof(struct contest, neighbour) - offsetof(struct contest, first) < 64,
               "false sharing needs both counters on one cache line");

static void put_cost(struct rb_experiment *experiment, const char *name, const char *label,
                     uint64_t ns, uint64_t rounds)
{
    rb_put_real(&experiment->record, name, label, round(100 * (double)ns / (double)rounds) / 100);
}

static uint64_t start_together(struct contest *contest)
{
    atomic_fetch_add(&contest->arrivals, 1);
    rb_spin_until(&contest->arrivals, 2);
    return rb_now_ns();
}

static void report_progress(struct rb_experiment *experiment, unsigned thread, uint64_t round)
{
    if (RB_UNLIKELY(round % CHUNK == 0))
        rb_counter_add(&experiment->threads[thread].steps, CHUNK);
}

static void count_up(void *argument, unsigned thread)
{
    struct contest *contest = argument;
    _Atomic uint64_t *counter = contest->counters[thread];
    uint64_t began = start_together(contest);
    for (uint64_t round = contest->rounds; round > 0; round--) {
        atomic_fetch_add(counter, 1);
        report_progress(contest->experiment, thread, round);
    }
    contest->took_ns[thread] = rb_now_ns() - began;
}

static void return_the_ball(void *argument, unsigned thread)
{
    struct contest *contest = argument;
    uint64_t began = start_together(contest);
    for (uint64_t hit = thread; hit < contest->rounds; hit += 2) {
        rb_spin_until(&contest->first, hit);
        atomic_store(&contest->first, hit + 1);
        rb_counter_add(&contest->experiment->threads[thread].steps, 1);
    }
    contest->took_ns[thread] = rb_now_ns() - began;
}

/* Returns the time that the slower thread took. The counters must add up to `expected`. */
static uint64_t hold(struct contest *contest, void (*body)(void *, unsigned), uint64_t expected)
{
    contest->arrivals = contest->first = contest->neighbour = contest->distant = 0;
    rb_run_pair(contest->experiment, (const char *[]){"thread", "thread"}, body, contest);
    if (contest->first + contest->neighbour + contest->distant != expected)
        RB_JUDGE(&contest->experiment->verdict, RB_CORRUPT, "an increment was lost");
    return contest->took_ns[contest->took_ns[1] > contest->took_ns[0]];
}

void measure_false_sharing(struct rb_experiment *experiment, uint64_t rounds)
{
    struct contest contest = {.experiment = experiment, .rounds = rounds};
    const struct {
        const char *name, *label;
        _Atomic uint64_t *second_counter;
    } layouts[] = {{"ns_private", "Private", &contest.distant},
                   {"ns_same_line", "Same line", &contest.neighbour},
                   {"ns_shared", "Shared", &contest.first}};
    fputs("Nanoseconds for each atomic increment, by two threads at once.\n\n",
          rb_experiment_out(experiment));
    for (size_t i = 0; i < RB_LENGTH(layouts); i++) {
        contest.counters[0] = &contest.first;
        contest.counters[1] = layouts[i].second_counter;
        put_cost(experiment, layouts[i].name, layouts[i].label,
                 hold(&contest, count_up, 2 * rounds), rounds);
    }
}

void measure_ping_pong(struct rb_experiment *experiment, uint64_t rounds)
{
    struct contest contest = {.experiment = experiment, .rounds = rounds};
    fputs("Nanoseconds for one core to see what the other has just written.\n\n",
          rb_experiment_out(experiment));
    put_cost(experiment, "ns_transfer", "Transfer", hold(&contest, return_the_ball, rounds),
             rounds);
}

#define TIME(name, label, statement)                                                               \
    do {                                                                                           \
        uint64_t began = rb_now_ns();                                                              \
        for (uint64_t round = rounds; round > 0; round--) {                                        \
            statement;                                                                             \
            atomic_signal_fence(memory_order_seq_cst);                                             \
            report_progress(experiment, 0, round);                                                 \
        }                                                                                          \
        put_cost(experiment, name, label, rb_now_ns() - began, rounds);                            \
    } while (0)

#define STORE_THEN(statement) (atomic_store_explicit(&word, round, memory_order_relaxed), statement)

void measure_fences(struct rb_experiment *experiment, uint64_t rounds)
{
    static _Atomic uint64_t word;
    fputs("Nanoseconds each, on one thread with no contention. A fence follows a plain store.\n\n",
          rb_experiment_out(experiment));
    TIME("ns_relaxed_store", "Relaxed store", STORE_THEN((void)0));
    TIME("ns_release_store", "Release store",
         atomic_store_explicit(&word, round, memory_order_release));
    TIME("ns_seq_cst_store", "Seq-cst store", atomic_store(&word, round));
    TIME("ns_acquire_load", "Acquire load",
         (void)atomic_load_explicit(&word, memory_order_acquire));
    TIME("ns_seq_cst_load", "Seq-cst load", (void)atomic_load(&word));
    TIME("ns_acquire_fence", "Acquire fence",
         STORE_THEN(atomic_thread_fence(memory_order_acquire)));
    TIME("ns_release_fence", "Release fence",
         STORE_THEN(atomic_thread_fence(memory_order_release)));
    TIME("ns_seq_cst_fence", "Seq-cst fence",
         STORE_THEN(atomic_thread_fence(memory_order_seq_cst)));
    TIME("ns_fetch_add", "Fetch-add", atomic_fetch_add(&word, 1));
    TIME("ns_exchange", "Exchange", (void)atomic_exchange(&word, round));
    atomic_store(&word, rounds);
    TIME("ns_cas", "CAS", atomic_compare_exchange_strong(&word, &(uint64_t){round}, round - 1));
    rb_fence_setup();
    rounds = rounds / 100 + 1;
    TIME("ns_heavy_fence", "Heavy fence", STORE_THEN(rb_fence_heavy()));
}
