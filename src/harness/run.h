/* One benchmark run, and the threads in it.
 *
 * The conductor fills the structure, starts the workers, samples garbage while they run, then
 * checks the structure and tears it down. The main thread is the watchdog, and may read the
 * atomic fields at any time. */
#ifndef RB_HARNESS_RUN_H
#define RB_HARNESS_RUN_H

#include <pthread.h>

#include "check/recorder.h"
#include "harness/config.h"
#include "harness/garbage_log.h"
#include "harness/histogram.h"
#include "harness/keys.h"
#include "harness/outcome.h"
#include "harness/record.h"
#include "harness/stall.h"
#include "harness/workload.h"
#include "reclaim/scheme.h"
#include "structure/operation.h"
#include "sync/os.h"

/* Phases only move forward. */
enum rb_phase {
    RB_PLANNING, /* only the harness's own code runs */
    RB_PREFILL,
    RB_WARMUP,
    RB_MEASURE,
    RB_STOP,
    RB_DISMISS, /* the last sample is taken, and workers may detach */
};

struct rb_tally {
    int64_t attempts[RB_VERBS];
    int64_t successes[RB_VERBS];
    int64_t restarts;
};

struct rb_worker {
    RB_OWN_LINE rb_counter attempts[RB_VERBS];
    rb_counter successes[RB_VERBS];
    uint64_t checksum; /* the fingerprints of what it added, less those of what it removed */
    struct rb_chooser chooser;

    struct rb_run *run;
    struct rb_thread *self;
    struct rb_histogram *latency; /* one for each verb, or NULL */
    struct rb_log *log;           /* while the history is recorded, or NULL */
    struct rb_tally measured;     /* the counts after the warm-up, once it has finished */
    uint64_t start_ns, end_ns;
    unsigned index;
    pthread_t thread;
    _Atomic pid_t tid;
};

/* What differs from one binary to the next. */
struct rb_program {
    const struct rb_structure *structure;
    const struct rb_scheme *scheme;

    /* Runs up to `quota` operations, for as long as the run stays in `phase`. */
    void (*loop)(struct rb_worker *worker, enum rb_phase phase, uint64_t quota);
};

struct rb_run {
    RB_OWN_LINE _Atomic uint32_t phase;

    RB_OWN_LINE const struct rb_program *program;
    const struct rb_workload *workload;
    const struct rb_algorithm *algorithm;
    struct rb_config config;
    struct rb_zipf zipf;
    struct rb_domain *domain;
    void *instance;
    struct rb_worker *workers;
    unsigned worker_count;
    struct rb_recorder *recorder; /* under --check */

    _Atomic uint32_t ready, finished; /* workers that have come that far */
    atomic_bool signalled;
    _Atomic pid_t conductor;
    rb_counter chores; /* the conductor's progress outside the timed window */

    /* The conductor's findings. */
    struct rb_verdict verdict;
    uint64_t checksum;  /* of the prefill */
    rb_key sample_key;  /* one of the prefill's keys */
    int64_t final_size; /* RB_NO_COUNT until it is known */
    bool torn_down;
    struct rb_check_result check;
    struct rb_garbage_log garbage;
    struct rb_stall stall;
};

extern const struct rb_program rb_program;

/* Moves the run on to `phase`, unless it is there or further already. */
void rb_run_advance(struct rb_run *run, enum rb_phase phase);

/* Sleeps until *word has reached `value`. */
void rb_await(_Atomic uint32_t *word, uint32_t value);

void rb_conduct(void *run);
void rb_work(void *worker);

/* Warm-up included, and restarts left out. */
struct rb_tally rb_worker_tally(const struct rb_worker *worker);
struct rb_tally rb_run_tally(const struct rb_run *run);

static inline int64_t rb_tally_ops(struct rb_tally tally)
{
    return tally.attempts[RB_ADD] + tally.attempts[RB_REMOVE] + tally.attempts[RB_READ];
}

static inline int64_t rb_tally_updates(struct rb_tally tally)
{
    return tally.successes[RB_ADD] + tally.successes[RB_REMOVE];
}

void rb_tally_add(struct rb_tally *sum, struct rb_tally tally, int64_t factor);

#endif
