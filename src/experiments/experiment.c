#include "experiments/experiment.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "program/cgroup.h"
#include "program/describe.h"
#include "program/host.h"
#include "program/sanitizers.h"
#include "sync/fence.h"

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
    experiment->options = options;
    experiment->own_option_count = options->count;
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
    struct rb_thread_time time;
};

static void run_half(void *argument)
{
    struct half *half = argument;
    atomic_store(&half->thread->tid, gettid());
    rb_pin_thread(half->number);
    half->body(half->argument, half->number);
    half->time = rb_thread_time();
}

void rb_run_pair(struct rb_experiment *experiment, const char *const roles[RB_EXPERIMENT_THREADS],
                 void (*body)(void *argument, unsigned thread), void *argument)
{
    struct half halves[RB_EXPERIMENT_THREADS];
    pthread_t threads[RB_EXPERIMENT_THREADS];
    for (unsigned i = 0; i < RB_EXPERIMENT_THREADS; i++) {
        atomic_store(&experiment->threads[i].role, roles[i]);
        halves[i] = (struct half){&experiment->threads[i], body, argument, i, {0}};
        threads[i] = rb_spawn(run_half, &halves[i]);
    }
    for (unsigned i = 0; i < RB_EXPERIMENT_THREADS; i++) {
        pthread_join(threads[i], NULL);
        rb_thread_time_add(&experiment->cpu_use.threads, halves[i].time, 1);
    }
}

static void run(void *context)
{
    struct rb_experiment *experiment = context;
    struct rb_cpu_use *use = &experiment->cpu_use;
    struct rb_machine_time before = rb_machine_time();
    rb_thread_time_add(&use->threads, rb_thread_time(), -1);
    experiment->run(experiment);
    rb_thread_time_add(&use->threads, rb_thread_time(), 1);
    use->machine = rb_machine_time_since(before);
    use->window_ns = use->machine.elapsed_ns;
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

/* The field is named after the flag, but for the two that the benchmarks' records have too. */
static const char *field_name(const struct rb_option *option, char *name, size_t size)
{
    if (option->letter == 'd')
        return "requested_ms";
    if (option->letter == 'n')
        return "requested_ops";
    snprintf(name, size, "%s", option->names[0]);
    for (char *dash; (dash = strchr(name, '-'));)
        *dash = '_';
    return name;
}

static bool has_field(const struct rb_record *record, const char *name)
{
    for (size_t i = 0; i < record->count; i++)
        if (strcmp(record->fields[i].name, name) == 0)
            return true;
    return false;
}

/* Those that the experiment has not put there itself. */
static void put_own_settings(struct rb_record *record, const struct rb_experiment *experiment)
{
    static char names[RB_MAX_OPTIONS][32];
    for (size_t i = 0; i < experiment->own_option_count; i++) {
        const struct rb_option *option = &experiment->options->table[i];
        const char *name = field_name(option, names[i], sizeof names[i]);
        if (option->number && !has_field(record, name))
            rb_put_count(record, name, NULL, (int64_t)*option->number);
    }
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
    struct rb_cpu_use *use = &experiment->cpu_use;
    *use = (struct rb_cpu_use){
        .workers = RB_EXPERIMENT_THREADS, .cpus = rb_cpu_count(), .quota = rb_cgroup_cpus("")};
    rb_put_count(&record, "cpus", "CPUs", use->cpus);
    rb_put_real(&record, "cpu_quota", "CPU quota", use->quota);
    rb_put_text(&record, "kind", NULL, "experiment");
    rb_put_text(&record, "allocator", NULL, rb_allocator_name());
    rb_fence_setup();
    rb_put_bool(&record, "membarrier", NULL, rb_fence_is_asymmetric);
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
    put_own_settings(&record, experiment);
    rb_put_real(&record, "cpu_share", "CPU share", finished ? rb_cpu_share(use) : RB_NO_REAL);
    rb_sanitizers_judge(&verdict, finished);
    rb_put_verdict(&record, &verdict);
    rb_record_print(&record, experiment->format);
    rb_flush_output();
    if (verdict.outcome == RB_OK)
        rb_warn_if_disturbed(use);
    rb_exit_with(&verdict, finished);
}
