/* One benchmark run, and the threads in it.
 *
 * The conductor fills the structure, starts the workers, samples garbage while they run, then
 * checks the structure and tears it down. The main thread is the watchdog, and may read the
 * atomic fields at any time. */
#ifndef RB_HARNESS_RUN_H
#define RB_HARNESS_RUN_H

#include <pthread.h>

#include "check/recorder.h"
#include "harness/state/chooser.h"
#include "harness/state/config.h"
#include "harness/state/garbage_log.h"
#include "harness/state/keys.h"
#include "harness/state/scanner.h"
#include "harness/state/tally.h"
#include "program/histogram.h"
#include "program/outcome.h"
#include "program/record.h"
#include "program/task.h"
#include "reclaim/probe.h"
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

struct rb_worker {
    /* Its results, which hold no pointers, so that they can be copied between processes. */
    RB_OWN_LINE rb_counter outcomes[RB_VERBS][2]; /* failures, then successes */
    rb_counter misses;
    rb_counter scans, scanned_keys;
    int64_t wrong_results; /* those that the workload could tell were wrong on sight */
    int64_t best_effort_reads;
    uint64_t checksum;        /* the fingerprints of what it added, less those of what it removed */
    struct rb_tally measured; /* the counts after the warm-up, once it has finished */
    uint64_t start_ns, end_ns;

    struct rb_run *run;
    struct rb_thread *self;
    struct rb_chooser chooser;
    struct rb_scanner scanner;
    uint64_t quota;
    struct rb_histogram *latency; /* one for each verb, or NULL */
    struct rb_log *log;           /* while the history is recorded, or NULL */
    struct rb_receipt *receipts;  /* for one consumer of several: one for each producer */
    unsigned index;
    struct rb_task task;
    _Atomic pid_t tid;
};

/* The last value that a queue's only consumer has had from one producer. */
struct rb_delivery {
    RB_OWN_LINE rb_counter last_value;
};

/* What one consumer of several has had from one producer. */
struct rb_receipt {
    rb_counter count;
    uint64_t last_value;
};

/* The reader of --stall. */
enum { RB_STALL_WAITING, RB_STALL_ASLEEP, RB_STALL_OVER };

struct rb_stall {
    struct rb_probe probe;
    struct rb_watch watch;
    _Atomic uint32_t state;
    _Atomic(void *) held;
    atomic_bool struck;  /* the held node was freed */
    struct rb_scan scan; /* under --scan, the reader's */
    _Atomic pid_t tid;
    pthread_t thread;
};

struct rb_workload;

/* What differs from one binary to the next. */
struct rb_program {
    const struct rb_structure *structure;
    const struct rb_scheme *scheme;
    unsigned demanded_consumers; /* see RB_DEMANDED_CONSUMERS */

    /* Runs up to `quota` operations, for as long as the run stays in `phase`, or one round of
     * --check. Returns what is left of the quota. */
    uint64_t (*loop)(struct rb_worker *worker, enum rb_phase phase, uint64_t quota);

    /* The same with no structure behind it, for accounts: their operations cost about as much. */
    uint64_t (*idle_loop)(struct rb_worker *worker, enum rb_phase phase, uint64_t quota);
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
    bool is_crowded;                   /* there are more local workers than CPUs */
    const struct rb_cluster *cluster;  /* or NULL */
    unsigned first_local, local_count; /* the workers that run in this process */
    struct rb_delivery *deliveries;    /* one for each producer */
    struct rb_recorder *recorder;      /* under --check */

    _Atomic uint32_t ready, quotas_met, finished; /* local workers that have come that far */
    atomic_bool signalled;
    atomic_bool excused; /* from the watchdog, while waiting for other processes or the checker */
    _Atomic uint64_t excused_until_ns;
    _Atomic uint64_t measure_ns; /* when RB_MEASURE began */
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

/* Before one call that may work through that many elements with no sign of progress, as a walk that
 * sorts them does. The watchdog waits longer, in proportion. */
void rb_allow_time_for(struct rb_run *run, uint64_t elements);

struct rb_chooser rb_new_chooser(const struct rb_run *run, unsigned worker);

/* Any thread may call these at any time. They include the warm-up, and leave out the counts that
 * the structure keeps. */
struct rb_tally rb_worker_tally(const struct rb_worker *worker);
struct rb_tally rb_run_tally(const struct rb_run *run);

struct rb_window rb_measure(const struct rb_run *run, bool finished, unsigned first,
                            unsigned count);

/* The prefill, plus what was added, less what was removed. */
int64_t rb_expected_size(const struct rb_run *run);

/* Once the workers have finished. */
int64_t rb_wrong_results(const struct rb_run *run);

static inline bool rb_takes_many_consumers(const struct rb_program *program)
{
    return program->structure->many_consumers || program->demanded_consumers > 1;
}

/* The least that an element takes. Where nodes differ, how many headers there are is unknown. */
static inline uint64_t rb_element_bytes(const struct rb_program *program, unsigned algorithm)
{
    struct rb_layout node = program->structure->algorithms[algorithm].node;
    return node.size + (node.of ? 0 : program->scheme->header_size);
}

static inline bool rb_is_local(const struct rb_run *run, unsigned worker)
{
    return worker - run->first_local < run->local_count;
}

/* Whether this process is the one that audits and reports. */
static inline bool rb_is_reporter(const struct rb_run *run)
{
    return rb_is_local(run, run->worker_count - 1);
}

#endif
