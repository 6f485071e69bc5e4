#include "harness/workloads/queue_workload.h"

#include <inttypes.h>
#include <sched.h>

#include "harness/state/cluster.h"
#include "harness/state/latency.h"

enum { PAUSES_A_MISS = 32, MISSES_BEFORE_YIELD = 8 };

static bool is_consumer(const struct rb_worker *worker)
{
    return worker->index >= worker->run->config.threads;
}

bool rb_queue_missed(struct rb_worker *worker, unsigned misses)
{
    struct rb_run *run = worker->run;
    for (int i = 0; i < PAUSES_A_MISS; i++)
        rb_cpu_relax();
    /* In a crowd, the worker that can end the wait may be waiting for this core. */
    if (run->is_crowded || misses >= MISSES_BEFORE_YIELD)
        sched_yield();
    if (!is_consumer(worker) || !run->config.ops)
        return false;
    return run->cluster ? run->cluster->others_have_finished()
                        : atomic_load(&run->quotas_met) >= run->config.threads;
}

uint64_t rb_queue_delivered(const struct rb_run *run, rb_key producer)
{
    int64_t value = rb_counter_read(&run->deliveries[producer - 1].last_value);
    for (uint64_t i = run->config.threads; run->config.consumers > 1 && i < run->worker_count; i++)
        value += rb_counter_read(&run->workers[i].receipts[producer - 1].count);
    return (uint64_t)value;
}

static void validate(const struct rb_config *config)
{
    if (config->range < config->initial || config->range < config->threads)
        rb_fail(RB_EXIT_USAGE,
                "-r '%" PRIu64 "': expected at least the prefill, -i %" PRIu64
                ", and the number of producers, %" PRIu64,
                config->range, config->initial, config->threads);
    if (config->alternate || config->zipf > 0)
        rb_fail(RB_EXIT_USAGE, "%s has no meaning for a queue",
                config->alternate ? "-A" : "--zipf");
}

static void set_up(struct rb_run *run)
{
    const struct rb_config *config = &run->config;
    run->deliveries = rb_zalloc(config->threads * sizeof *run->deliveries);
    for (uint64_t i = 0; i < config->threads; i++)
        rb_counter_add(&run->deliveries[i].last_value, (int64_t)((i + 1) << RB_SERIAL_BITS));
    for (uint64_t i = config->threads; config->consumers > 1 && i < run->worker_count; i++)
        run->workers[i].receipts = rb_zalloc(config->threads * sizeof(struct rb_receipt));
}

static void clean_up(struct rb_run *run)
{
    free(run->deliveries);
    for (unsigned i = 0; i < run->worker_count; i++)
        free(run->workers[i].receipts);
}

static bool reads_by_key(const struct rb_structure *structure)
{
    return structure->front_by_producer;
}

/* There is one producer. */
static struct rb_operation demo_operation(const struct rb_structure *structure, enum rb_verb verb,
                                          unsigned element)
{
    (void)element;
    return (struct rb_operation){.verb = verb, .key = verb == RB_ADD || reads_by_key(structure)};
}

/* The producers take turns. */
static rb_key *plan_prefill(const struct rb_run *run, struct rb_random *random)
{
    (void)random;
    rb_key *keys = rb_malloc(run->config.initial * sizeof *keys);
    for (uint64_t i = 0; i < run->config.initial; i++)
        keys[i] = (rb_key)(1 + i % run->config.threads);
    return keys;
}

static uint64_t prefill_value(const struct rb_config *config, uint32_t index, rb_key producer)
{
    return ((uint64_t)producer << RB_SERIAL_BITS) + 1 + index / config->threads;
}

/* Under -n a consumer has no quota: it stops when all is delivered. */
static void begin(struct rb_worker *worker)
{
    const struct rb_config *config = &worker->run->config;
    struct rb_chooser *chooser = &worker->chooser;
    if (is_consumer(worker)) {
        worker->quota = config->update_pct ? UINT64_MAX : worker->quota;
        return;
    }
    chooser->producer = worker->index + 1;
    chooser->last_value +=
        rb_producer_share((uint32_t)config->initial, (unsigned)config->threads, chooser->producer);
}

static const char *inspect(const struct rb_run *run, rb_key previous, rb_key key, uint64_t value)
{
    (void)previous;
    if (key - 1 < run->config.threads) {
        rb_counter_add(&run->deliveries[key - 1].last_value, 1);
        if (rb_queue_delivered(run, key) == value)
            return NULL;
    }
    return "has an item lost, repeated or out of turn";
}

static void put_side(struct rb_record *record, const struct rb_run *run, bool measured,
                     enum rb_verb verb, const struct rb_field_name names[8])
{
    unsigned producers = (unsigned)run->config.threads;
    struct rb_window window =
        verb == RB_ADD ? rb_measure(run, measured, 0, producers)
                       : rb_measure(run, measured, producers, run->worker_count - producers);
    const struct rb_tally *tally = &window.tally;
    double done = measured ? (double)tally->successes[verb] : RB_NO_REAL;
    rb_put_real(record, names[0].name, names[0].label, done * 1000 / window.ms);
    rb_put_count(record, names[1].name, names[1].label, measured ? tally->misses : RB_NO_COUNT);
    rb_put_real(record, names[2].name, names[2].label,
                tally->steps ? round(100 * (double)tally->steps / done) / 100 : RB_NO_REAL);
    rb_put_real(record, names[3].name, names[3].label,
                run->cluster ? round(100 * (double)tally->remote_steps / done) / 100 : RB_NO_REAL);
    rb_put_latency(record, run, measured, 1U << verb, names + 4);
}

static void put_fields(struct rb_record *record, const struct rb_run *run, bool measured)
{
    static const struct rb_field_name enqueue[] = {
        {"enqueues_per_sec", "Enqueues / s"},  {"refused_enqueues", "  refused"},
        {"steps_per_enqueue", "  steps each"}, {"remote_ops_per_enqueue", "  remote ops"},
        {"enqueue_p50_ns", "  p50 (ns)"},      {"enqueue_p99_ns", "  p99 (ns)"},
        {"enqueue_p999_ns", "  p99.9 (ns)"},   {"enqueue_max_ns", "  max (ns)"}};
    static const struct rb_field_name dequeue[] = {
        {"dequeues_per_sec", "Dequeues / s"},  {"empty_dequeues", "  empty"},
        {"steps_per_dequeue", "  steps each"}, {"remote_ops_per_dequeue", "  remote ops"},
        {"dequeue_p50_ns", "  p50 (ns)"},      {"dequeue_p99_ns", "  p99 (ns)"},
        {"dequeue_p999_ns", "  p99.9 (ns)"},   {"dequeue_max_ns", "  max (ns)"}};
    put_side(record, run, measured, RB_ADD, enqueue);
    put_side(record, run, measured, RB_REMOVE, dequeue);
}

static const struct rb_workload workload = {
    .kind = "queue",
    .help =
        {
            .threads = "Producers, 1 to 1024. The consumers are threads beyond these. Default: 1.",
            .update_rate = "The share of enqueues and dequeues; the rest are reads of the front. "
                           "Default: 100.",
            .initial_size =
                "Items at the start. Default: 256, or half of -r if only that is given.",
            .range = "The most items queued at once, shared out among the producers. Default: "
                     "twice the initial size, and at least one each.",
            .alternate = "Not for a queue.",
        },
    .default_update_pct = 100,
    .has_consumer = true,
    .demo = {.choices = rb_common_demos, .items_move_up = true, .operation = demo_operation},
    .set_up = set_up,
    .clean_up = clean_up,
    .reads_by_key = reads_by_key,
    .validate = validate,
    .plan_prefill = plan_prefill,
    .prefill_value = prefill_value,
    .begin = begin,
    .inspect = inspect,
    .wrong_result = "dequeues gave an item that was not its producer's next",
    .put_fields = put_fields,
};

const struct rb_workload *const rb_queue_workload = &workload;
