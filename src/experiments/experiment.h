/* The frame of a program that is an experiment and not a structure: it has the shared flags for
 * output, seed and timeout, the watchdog, and the same kind of record. */
#ifndef RB_EXPERIMENTS_EXPERIMENT_H
#define RB_EXPERIMENTS_EXPERIMENT_H

#include "program/cpu_share.h"
#include "program/record.h"
#include "program/watchdog.h"
#include "sync/counter.h"
#include "sync/os.h"

#define RB_EXPERIMENT_THREADS 2

struct rb_experiment {
    /* Set by the program. */
    const char *name;
    const struct rb_choice *algorithms;
    void (*run)(struct rb_experiment *experiment); /* adds to the record and the verdict */

    /* Set from the flags. */
    unsigned algorithm, format;
    uint64_t seed, timeout_ms;
    const struct rb_options *options;
    size_t own_option_count; /* They come first. */

    struct rb_record record;
    struct rb_verdict verdict;
    struct rb_cpu_use cpu_use;
    struct rb_experiment_thread {
        RB_OWN_LINE rb_counter steps; /* raise it now and then, or the watchdog reports a hang */
        _Atomic(const char *) role;
        _Atomic pid_t tid;
    } threads[RB_EXPERIMENT_THREADS];
};

/* `options` holds the program's own flags. Those that are numbers go into the record. */
void rb_experiment_parse(struct rb_experiment *experiment, struct rb_options *options, int argc,
                         char **argv);

/* Runs it, prints the record, and exits. */
_Noreturn void rb_experiment_main(struct rb_experiment *experiment);

/* Runs body(argument, 0) and body(argument, 1) on two threads, each pinned to a CPU of its own if
 * there are two, and waits for both. */
void rb_run_pair(struct rb_experiment *experiment, const char *const roles[RB_EXPERIMENT_THREADS],
                 void (*body)(void *argument, unsigned thread), void *argument);

/* Where prose and tables go: stdout for text output, and stderr beside CSV or JSON. */
FILE *rb_experiment_out(const struct rb_experiment *experiment);

/* Waits for *word to reach `value`. It spins, but yields in time for a single CPU. */
void rb_spin_until(_Atomic uint64_t *word, uint64_t value);

#endif
