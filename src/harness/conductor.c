#include "harness/conductor.h"

#include <inttypes.h>
#include <unistd.h>

#include "harness/audit.h"
#include "harness/prefill.h"
#include "harness/stall.h"
#include "harness/state/cluster.h"
#include "harness/worker.h"
#include "harness/workloads/workload.h"

/* Samples come quickly at first, so that a short run has some and a small memory limit is met in
 * time, and then seldom enough not to take a core from the workers. */
#define QUICK_SAMPLES 20
#define QUICK_PERIOD_NS RB_NS_PER_MS
#define SLOW_PERIOD_NS (5 * RB_NS_PER_MS)
#define CLUSTER_PERIOD_NS (100 * RB_NS_PER_MS) /* Every process samples, and none has garbage. */

static int64_t least(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Returns the bytes held. A sum that was preempted half way through can be too large, so it takes
 * the less of two. */
static uint64_t take_sample(struct rb_run *run, bool is_logged)
{
    struct rb_totals once = rb_domain_totals(run->domain), again = rb_domain_totals(run->domain);
    if (is_logged)
        rb_garbage_log_add(&run->garbage, least(once.garbage, again.garbage),
                           least(once.garbage_bytes, again.garbage_bytes));
    int64_t held = least(once.bytes, again.bytes);
    return held > 0 ? (uint64_t)held : 0;
}

/* Lets `phase` last for `ms`, or if that is 0, until the workers finish or something stops them. */
static void hold_phase(struct rb_run *run, enum rb_phase phase, uint64_t ms)
{
    uint64_t deadline = ms ? rb_now_ns() + ms * RB_NS_PER_MS : RB_FOREVER;
    rb_run_advance(run, phase);
    uint64_t held = 0;
    for (uint64_t samples = 0, now; (now = rb_now_ns()) < deadline; samples++) {
        uint32_t finished = atomic_load(&run->finished);
        if (finished == run->local_count || atomic_load(&run->phase) != phase)
            return;
        bool quick = samples < QUICK_SAMPLES || held > run->config.max_memory / 2;
        uint64_t period = run->cluster ? CLUSTER_PERIOD_NS
                          : quick      ? QUICK_PERIOD_NS
                                       : SLOW_PERIOD_NS;
        rb_futex_wait(&run->finished, finished, period < deadline - now ? period : deadline - now);

        held = take_sample(run, phase == RB_MEASURE);
        if (held >= run->config.max_memory) {
            RB_JUDGE(&run->verdict, RB_MEMORY_LIMIT,
                     "the nodes held reached --max-memory, %" PRIu64 " bytes",
                     run->config.max_memory);
            rb_run_advance(run, RB_STOP);
        }
    }
}

static void run_workers(struct rb_run *run)
{
    const struct rb_config *config = &run->config;
    /* A warm-up can fill a queue. It moves other sizes by a few elements a thread at most. */
    size_t most_elements =
        run->workload->has_consumer ? config->range : config->initial + 16 * config->threads;
    if (config->check)
        run->recorder = rb_recorder_create(
            (struct rb_recording){run->program->structure->kind, run->algorithm, run->instance,
                                  run->worker_count, most_elements, config->check_budget,
                                  &run->excused, config->jostle && run->worker_count > 1});
    for (unsigned i = run->first_local; rb_is_local(run, i); i++) {
        run->workers[i].task = rb_start_task(config->processes, rb_work, &run->workers[i]);
        rb_counter_add(&run->chores, 1);
    }
    rb_await(&run->ready, run->local_count);
    if (run->cluster) {
        atomic_store(&run->excused, true);
        run->cluster->line_up();
        atomic_store(&run->excused, false);
    }

    if (config->warmup_ms)
        hold_phase(run, RB_WARMUP, config->warmup_ms);
    rb_stall_start(run);
    rb_garbage_log_start(&run->garbage);
    atomic_store(&run->measure_ns, rb_now_ns());
    hold_phase(run, RB_MEASURE, config->ops ? 0 : config->duration_ms);
    if (atomic_load(&run->signalled) && (config->ops || config->duration_ms))
        RB_JUDGE(&run->verdict, RB_INTERRUPTED, "a signal cut the run short");
    rb_run_advance(run, RB_STOP);
    rb_await(&run->finished, run->local_count);
    take_sample(run, true);
    rb_stall_finish(run);

    rb_run_advance(run, RB_DISMISS);
    /* A process has only to exit now, and hundreds doing so at once can take seconds. */
    atomic_store(&run->excused, config->processes > 0);
    for (unsigned i = run->first_local; rb_is_local(run, i); i++) {
        rb_join_task(run->workers[i].task);
        rb_counter_add(&run->chores, 1);
    }
    atomic_store(&run->excused, false);
}

static void tear_down(struct rb_run *run)
{
    struct rb_thread *self = rb_attach(run->domain);
    rb_allow_time_for(run, run->config.initial);
    run->algorithm->destroy(self, run->instance);
    rb_drain(self);
    rb_detach(self);
    rb_audit_memory(run);
    run->torn_down = true;
}

void rb_conduct(void *argument)
{
    struct rb_run *run = argument;
    atomic_store(&run->conductor, gettid());
    if (run->config.initial * rb_element_bytes(run->program, run->config.algorithm) >=
        run->config.max_memory) {
        RB_JUDGE(&run->verdict, RB_MEMORY_LIMIT,
                 "-i %" PRIu64 " alone needs more than --max-memory, %" PRIu64 " bytes",
                 run->config.initial, run->config.max_memory);
        return;
    }
    rb_prefill(run);
    run_workers(run);
    if (run->cluster) {
        atomic_store(&run->excused, true);
        run->cluster->gather(run);
        atomic_store(&run->excused, !rb_is_reporter(run));
    }
    if (rb_is_reporter(run)) {
        rb_audit_history(run);
        rb_audit_contents(run);
    }
    /* Tearing down a corrupt structure would only turn the finding into a crash. */
    if (run->verdict.outcome != RB_CORRUPT)
        tear_down(run);
    if (atomic_load(&run->stall.struck))
        RB_JUDGE(&run->verdict, RB_CORRUPT, "a node was freed while the stalled reader held it");
    if (run->stall.scan.defect)
        RB_JUDGE(&run->verdict, RB_CORRUPT, "the stalled scan reported key %" PRIu32 ", %s",
                 run->stall.scan.last, run->stall.scan.defect);
}
