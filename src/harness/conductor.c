/* The course of a run: prefill, timed window, audit, teardown. */
#include <inttypes.h>
#include <unistd.h>

#include "harness/audit.h"
#include "harness/watchdog.h"

/* Samples come quickly at first, so that a short run has some and a small memory limit is met in
 * time, and then seldom enough not to take a core from the workers. */
#define QUICK_SAMPLES 20
#define QUICK_PERIOD_NS RB_NS_PER_MS
#define SLOW_PERIOD_NS (5 * RB_NS_PER_MS)

static uint64_t node_bytes(const struct rb_run *run, int64_t nodes)
{
    return nodes > 0 ? (uint64_t)nodes * rb_domain_thread(run->domain, 0)->block_size : 0;
}

/* A list filled in key order would lie in memory in key order, and the prefetcher would flatter
 * it. So the nodes are allocated first, and used in random order. */
static void prefill(struct rb_run *run, struct rb_thread *self)
{
    uint32_t count = (uint32_t)run->config.initial;
    struct rb_random random = rb_random_seeded(run->config.seed, 0);
    rb_key *keys = run->workload->plan_prefill(run, &random);
    run->sample_key = count ? keys[rb_random_below(&random, count)] : 1;
    void **blocks = rb_malloc(count * sizeof *blocks);
    for (uint32_t i = 0; i < count; i++)
        blocks[i] = rb_malloc(self->block_size);
    rb_shuffle(&random, blocks, count, sizeof *blocks);

    rb_run_advance(run, RB_PREFILL);
    struct rb_sizing sizing = {run->domain->config.threads, count, (uint32_t)run->config.range,
                               (unsigned)run->config.threads};
    run->instance = run->algorithm->create(self, sizing);
    for (uint32_t i = 0; i < count; i++) {
        struct rb_operation op = {
            .verb = RB_ADD, .key = keys[i], .value = run->workload->has_values ? 1 + i : 0};
        rb_stock_block(self, blocks[i]);
        rb_apply(run->program->structure->kind, run->algorithm, self, run->instance, &op);
        rb_unstock(self);
        if (!op.ok)
            RB_JUDGE(&run->verdict, RB_CORRUPT, "the prefill could not add key %" PRIu32, op.key);
        run->checksum += rb_fingerprint(op.key, op.value);
        rb_counter_add(&run->chores, 1);
    }
    free(blocks);
    free(keys);
}

/* Lets `phase` last for `ms`, or if that is 0, until the workers finish or something stops them. */
static void hold_phase(struct rb_run *run, enum rb_phase phase, uint64_t ms)
{
    uint64_t deadline = ms ? rb_now_ns() + ms * RB_NS_PER_MS : RB_FOREVER;
    rb_run_advance(run, phase);
    uint64_t held = 0;
    for (uint64_t samples = 0, now; (now = rb_now_ns()) < deadline; samples++) {
        uint32_t finished = atomic_load(&run->finished);
        if (finished == run->worker_count || atomic_load(&run->phase) != phase)
            return;
        bool quick = samples < QUICK_SAMPLES || held > run->config.max_memory / 2;
        uint64_t period = quick ? QUICK_PERIOD_NS : SLOW_PERIOD_NS;
        rb_futex_wait(&run->finished, finished, period < deadline - now ? period : deadline - now);

        struct rb_totals totals = rb_domain_totals(run->domain);
        if (phase == RB_MEASURE)
            rb_garbage_log_add(&run->garbage, totals.garbage);
        held = node_bytes(run, totals.allocated - totals.freed);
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
    /* A warm-up moves the size by a few elements a thread at most. */
    size_t most_elements = config->initial + 16 * config->threads;
    if (config->check)
        run->recorder =
            rb_recorder_create(run->program->structure->kind, run->algorithm, run->instance,
                               run->worker_count, most_elements, config->check_budget);
    for (unsigned i = 0; i < run->worker_count; i++) {
        run->workers[i].thread = rb_spawn(rb_work, &run->workers[i]);
        rb_counter_add(&run->chores, 1);
    }
    rb_await(&run->ready, run->worker_count);

    if (config->warmup_ms)
        hold_phase(run, RB_WARMUP, config->warmup_ms);
    rb_stall_start(run);
    rb_garbage_log_start(&run->garbage);
    hold_phase(run, RB_MEASURE, config->ops ? 0 : config->duration_ms);
    if (atomic_load(&run->signalled) && (config->ops || config->duration_ms))
        RB_JUDGE(&run->verdict, RB_INTERRUPTED, "a signal cut the run short");
    rb_run_advance(run, RB_STOP);
    rb_await(&run->finished, run->worker_count);
    rb_garbage_log_add(&run->garbage, rb_domain_totals(run->domain).garbage);
    rb_stall_finish(run);

    rb_run_advance(run, RB_DISMISS);
    for (unsigned i = 0; i < run->worker_count; i++) {
        pthread_join(run->workers[i].thread, NULL);
        rb_counter_add(&run->chores, 1);
    }
}

static void tear_down(struct rb_run *run)
{
    struct rb_thread *self = rb_attach(run->domain);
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
    if (node_bytes(run, (int64_t)run->config.initial) >= run->config.max_memory) {
        RB_JUDGE(&run->verdict, RB_MEMORY_LIMIT,
                 "-i %" PRIu64 " alone needs more than --max-memory, %" PRIu64 " bytes",
                 run->config.initial, run->config.max_memory);
        return;
    }
    struct rb_thread *self = rb_attach(run->domain);
    prefill(run, self);
    rb_detach(self);

    run_workers(run);

    rb_audit_history(run);
    rb_audit_contents(run);
    /* Tearing down a corrupt structure would only turn the finding into a crash. */
    if (run->verdict.outcome != RB_CORRUPT)
        tear_down(run);
    if (atomic_load(&run->stall.struck))
        RB_JUDGE(&run->verdict, RB_CORRUPT, "a node was freed while the stalled reader held it");
}
