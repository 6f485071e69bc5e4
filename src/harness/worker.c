/* A worker thread's life, and its counts. */
#include <unistd.h>

#include "harness/host.h"
#include "harness/run.h"

void rb_run_advance(struct rb_run *run, enum rb_phase phase)
{
    uint32_t current = atomic_load(&run->phase);
    while (current < phase && !atomic_compare_exchange_weak(&run->phase, &current, phase))
        continue;
    rb_futex_wake_all(&run->phase);
}

void rb_await(_Atomic uint32_t *word, uint32_t value)
{
    for (uint32_t seen; (seen = atomic_load(word)) < value;)
        rb_futex_wait(word, seen, RB_FOREVER);
}

struct rb_tally rb_worker_tally(const struct rb_worker *worker)
{
    struct rb_tally tally = {0};
    for (int verb = 0; verb < RB_VERBS; verb++) {
        tally.attempts[verb] = rb_counter_read(&worker->attempts[verb]);
        tally.successes[verb] = rb_counter_read(&worker->successes[verb]);
    }
    return tally;
}

void rb_tally_add(struct rb_tally *sum, struct rb_tally tally, int64_t factor)
{
    for (int verb = 0; verb < RB_VERBS; verb++) {
        sum->attempts[verb] += factor * tally.attempts[verb];
        sum->successes[verb] += factor * tally.successes[verb];
    }
    sum->restarts += factor * tally.restarts;
}

struct rb_tally rb_run_tally(const struct rb_run *run)
{
    struct rb_tally sum = {0};
    for (unsigned i = 0; i < run->worker_count; i++)
        rb_tally_add(&sum, rb_worker_tally(&run->workers[i]), 1);
    return sum;
}

static struct rb_tally own_tally(const struct rb_worker *worker)
{
    struct rb_tally tally = rb_worker_tally(worker);
    tally.restarts = rb_counter_read(&worker->self->restarts);
    return tally;
}

static void arrive(const struct rb_run *run, _Atomic uint32_t *count)
{
    if (atomic_fetch_add(count, 1) + 1 == run->worker_count)
        rb_futex_wake_all(count);
}

static void measure_in_rounds(struct rb_worker *worker, enum rb_phase phase, uint64_t quota)
{
    struct rb_run *run = worker->run;
    struct rb_log *log = worker->log = rb_recorder_log(run->recorder, worker->index);
    while (rb_recorder_meet(run->recorder, quota && atomic_load(&run->phase) == phase)) {
        run->program->loop(worker, phase, quota < log->capacity ? quota : log->capacity);
        quota -= log->count;
    }
}

void rb_work(void *argument)
{
    struct rb_worker *worker = argument;
    struct rb_run *run = worker->run;
    const struct rb_config *config = &run->config;
    atomic_store(&worker->tid, gettid());
    if (config->pin)
        rb_pin_thread(worker->index);
    worker->self = rb_attach(run->domain);
    worker->chooser = (struct rb_chooser){
        .random = rb_random_seeded(config->seed, 1 + worker->index),
        .zipf = config->zipf > 0 ? &run->zipf : NULL,
        .range = (uint32_t)config->range,
        .update_pct = (uint32_t)config->update_pct,
        .effective = config->effective,
        .alternate = config->alternate,
        .sample_key = run->sample_key,
        .last_value = (uint64_t)(1 + worker->index) << RB_SERIAL_BITS,
    };
    if (run->workload->begin)
        run->workload->begin(worker);
    arrive(run, &run->ready);
    rb_await(&run->phase, RB_WARMUP);

    run->program->loop(worker, RB_WARMUP, UINT64_MAX);
    struct rb_tally warm = own_tally(worker);
    worker->chooser.updates_owed = 0;

    worker->start_ns = rb_now_ns();
    (config->check ? measure_in_rounds : run->program->loop)(
        worker, RB_MEASURE, config->ops ? config->ops : UINT64_MAX);
    worker->end_ns = rb_now_ns();
    worker->measured = own_tally(worker);
    rb_tally_add(&worker->measured, warm, -1);

    /* Detaching frees garbage, which must not compete with workers that are still measuring. */
    rb_idle(worker->self);
    arrive(run, &run->finished);
    rb_await(&run->phase, RB_DISMISS);
    rb_detach(worker->self);
}
