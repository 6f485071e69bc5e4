#include "harness/worker.h"

#include <unistd.h>

#include "harness/workloads/workload.h"
#include "program/host.h"

static struct rb_tally own_tally(const struct rb_worker *worker)
{
    struct rb_tally tally = rb_worker_tally(worker);
    tally.restarts = rb_counter_read(&worker->self->restarts);
    tally.steps = rb_counter_read(&worker->self->steps);
    tally.remote_steps = rb_counter_read(&worker->self->remote_steps);
    return tally;
}

static void arrive(const struct rb_run *run, _Atomic uint32_t *count)
{
    if (atomic_fetch_add(count, 1) + 1 == run->local_count)
        rb_futex_wake_all(count);
}

static void run_quota(struct rb_worker *worker)
{
    struct rb_run *run = worker->run;
    if (worker->quota == 0)
        return;
    worker->quota = run->program->loop(worker, RB_MEASURE, worker->quota);
    if (worker->quota == 0)
        atomic_fetch_add(&run->quotas_met, 1);
}

static void run_quota_in_rounds(struct rb_worker *worker)
{
    struct rb_run *run = worker->run;
    worker->log = rb_recorder_log(run->recorder, worker->index);
    while (rb_recorder_meet(run->recorder, worker->quota && atomic_load(&run->phase) == RB_MEASURE))
        run_quota(worker);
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
    worker->chooser = rb_new_chooser(run, worker->index);
    worker->scanner = rb_new_scanner(config);
    worker->quota = config->ops ? config->ops : UINT64_MAX;
    if (run->workload->begin)
        run->workload->begin(worker);
    arrive(run, &run->ready);
    rb_await(&run->phase, RB_WARMUP);

    run->program->loop(worker, RB_WARMUP, UINT64_MAX);
    struct rb_tally warm = own_tally(worker);
    worker->chooser.updates_owed = worker->chooser.misses ? 100 : 0; /* for the update in hand */

    /* Time that the last warm-up operation spent waiting, as behind a stall, is measured time. */
    uint64_t began = config->warmup_ms ? atomic_load(&run->measure_ns) : 0;
    worker->start_ns = began ? began : rb_now_ns();
    (config->check ? run_quota_in_rounds : run_quota)(worker);
    worker->end_ns = rb_now_ns();
    worker->measured = own_tally(worker);
    rb_tally_add(&worker->measured, warm, -1);
    if (run->workload->end)
        run->workload->end(worker);

    /* Detaching frees garbage, which must not compete with workers that are still measuring. */
    rb_idle(worker->self);
    arrive(run, &run->finished);
    rb_await(&run->phase, RB_DISMISS);
    rb_detach(worker->self);
}
