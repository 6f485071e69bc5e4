#include "experiments/experiment.h"

#include <sched.h>
#include <stdlib.h>
#include <unistd.h>

#include "program/describe.h"
#include "program/host.h"
#include "program/sanitizers.h"

static unsigned spins_before_yield;

void rb_experiment_parse(struct rb_experiment *experiment, struct rb_options *options, int argc,
                         char **argv)
{
    bool describe = false;
    /* clang-format off */
    const struct rb_option flags[] = {
        {'x', {"algorithm"}, "NAME", "What to run. Default: the first.",
         .choice = &experiment->algorithm, .choices = experiment->algorithms},
        rb_seed_option(&experiment->seed),
        rb_format_option(&experiment->format),
        rb_timeout_option(&experiment->timeout_ms),
        rb_describe_option(&describe),
    };
    /* clang-format on */
    rb_prepare_output();
    rb_options_add(options, flags, RB_LENGTH(flags));
    rb_options_parse(options, argc, argv);
    rb_settle_seed(&experiment->seed);
    if (describe) {
        rb_describe(&(struct rb_description){.structure = experiment->name,
                                             .kind = "experiment",
                                             .algorithms = experiment->algorithms});
        exit(RB_EXIT_OK);
    }
}

FILE *rb_experiment_out(const struct rb_experiment *experiment)
{
    return experiment->format == RB_TEXT ? stdout : stderr;
}

void rb_spin_until(_Atomic uint64_t *word, uint64_t value)
{
    for (unsigned spins = 0; atomic_load(word) < value; spins++)
        if (spins >= spins_before_yield)
            sched_yield();
}

struct half {
    struct rb_experiment_thread *thread;
    void (*body)(void *, unsigned);
    void *argument;
    unsigned number;
};

static void run_half(void *argument)
{
    struct half *half = argument;
    atomic_store(&half->thread->tid, gettid());
    rb_pin_thread(half->number);
    half->body(half->argument, half->number);
}

void rb_run_pair(struct rb_experiment *experiment, const char *const roles[RB_EXPERIMENT_THREADS],
                 void (*body)(void *argument, unsigned thread), void *argument)
{
    struct half halves[RB_EXPERIMENT_THREADS];
    pthread_t threads[RB_EXPERIMENT_THREADS];
    for (unsigned i = 0; i < RB_EXPERIMENT_THREADS; i++) {
        atomic_store(&experiment->threads[i].role, roles[i]);
        halves[i] = (struct half){&experiment->threads[i], body, argument, i};
        threads[i] = rb_spawn(run_half, &halves[i]);
    }
    for (unsigned i = 0; i < RB_EXPERIMENT_THREADS; i++)
        pthread_join(threads[i], NULL);
}

static void run(void *context)
{
    struct rb_experiment *experiment = context;
    experiment->run(experiment);
}

static uint64_t progress(void *context)
{
    const struct rb_experiment_thread *threads = ((struct rb_experiment *)context)->threads;
    return (uint64_t)(rb_counter_read(&threads[0].steps) + rb_counter_read(&threads[1].steps));
}

static void list_threads(void *context)
{
    const struct rb_experiment_thread *threads = ((struct rb_experiment *)context)->threads;
    for (unsigned i = 0; i < RB_EXPERIMENT_THREADS; i++)
        if (atomic_load(&threads[i].tid))
            rb_watchdog_list(atomic_load(&threads[i].role), i, atomic_load(&threads[i].tid),
                             rb_counter_read(&threads[i].steps));
}

void rb_experiment_main(struct rb_experiment *experiment)
{
    static struct rb_record record;
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", "Experiment", experiment->name);
    rb_put_text(&record, "scheme", NULL, NULL);
    rb_put_text(&record, "algorithm", "Algorithm",
                experiment->algorithms[experiment->algorithm].name);
    rb_put_count(&record, "seed", "Seed", (int64_t)experiment->seed);
    rb_put_count(&record, "cpus", "CPUs", rb_cpu_count());
    experiment->record = record;
    spins_before_yield = rb_cpu_count() > 1 && !rb_under_valgrind() ? 1000000 : 0;

    rb_watchdog_prepare();
    struct rb_watchdog watchdog = {experiment,  experiment->timeout_ms, run, progress, NULL,
                                   list_threads};
    struct rb_verdict verdict = {RB_OK, ""};
    bool finished = rb_watchdog_run(&watchdog, &verdict);
    if (finished) {
        verdict = experiment->verdict;
        record = experiment->record;
    }
    rb_sanitizers_judge(&verdict, finished);
    rb_put_verdict(&record, &verdict);
    rb_record_print(&record, experiment->format);
    rb_flush_output();
    rb_exit_with(&verdict, finished);
}
