#include "harness/workloads/accounts_workload.h"

#include <inttypes.h>

#include "harness/state/latency.h"

#define MAX_ACCOUNTS 1024
#define CALIBRATION_OPS 100000

static void validate(const struct rb_config *config)
{
    if (config->initial + config->threads > MAX_ACCOUNTS)
        rb_fail(RB_EXIT_USAGE,
                "-i '%" PRIu64 "': expected at most %" PRIu64 ", as the writers need the rest of "
                "the %d slots",
                config->initial, MAX_ACCOUNTS - config->threads, MAX_ACCOUNTS);
    if (config->check)
        rb_fail(RB_EXIT_USAGE, "--check cannot be used here: a sum is not taken at one instant, so "
                               "it is not linearizable; every sum is checked for tearing instead");
}

/* The idle accounts come after the workers'. */
static uint64_t prefill_value(const struct rb_config *config, uint32_t index, rb_key bytes)
{
    (void)bytes;
    return config->threads + index;
}

static void begin(struct rb_worker *worker)
{
    const struct rb_run *run = worker->run;
    worker->chooser.account = worker->index;
    if (run->algorithm->accounts.open)
        run->algorithm->accounts.open(run->instance, worker->index);
    if (run->algorithm->accounts.look_up)
        worker->chooser.own_account =
            run->algorithm->accounts.look_up(run->instance, worker->index);
}

/* An account's fingerprints would cancel in pairs, so only the last is taken. */
static void end(struct rb_worker *worker)
{
    rb_key held = worker->chooser.last_added;
    worker->checksum = held ? rb_fingerprint(held, 0) : 0;
}

static bool may_tear(const struct rb_algorithm *algorithm)
{
    return algorithm->accounts.may_tear;
}

static struct rb_operation demo_operation(const struct rb_structure *structure, enum rb_verb verb,
                                          unsigned element)
{
    (void)structure;
    return (struct rb_operation){.verb = verb, .key = 1 + element, .value = element};
}

/* The best of a few short runs of the same loop, with operations that do nothing. */
static double harness_ns_per_op(const struct rb_run *run)
{
    static struct rb_histogram latency[RB_VERBS];
    struct rb_run idle_run = {.phase = RB_MEASURE};
    struct rb_worker worker = {.run = &idle_run, .latency = latency};
    uint64_t best = UINT64_MAX;
    for (int attempt = 0; attempt < 3; attempt++) {
        worker.chooser = rb_new_chooser(run, 0);
        uint64_t began = rb_now_ns();
        run->program->idle_loop(&worker, RB_MEASURE, CALIBRATION_OPS);
        uint64_t took = rb_now_ns() - began;
        best = took < best ? took : best;
    }
    return round(100 * (double)best / CALIBRATION_OPS) / 100;
}

static void put_fields(struct rb_record *record, const struct rb_run *run, bool measured)
{
    static const struct rb_field_name latency[] = {{"read_p50_ns", "  p50 (ns)"},
                                                   {"read_p99_ns", "  p99 (ns)"},
                                                   {"read_p999_ns", "  p99.9 (ns)"},
                                                   {"read_max_ns", "  max (ns)"}};
    struct rb_window window = rb_measure(run, measured, 0, run->worker_count);
    int64_t best_effort = 0;
    for (unsigned i = 0; measured && i < run->worker_count; i++)
        best_effort += run->workers[i].best_effort_reads;
    rb_put_count(record, "processes", run->config.processes ? "Processes" : NULL,
                 (int64_t)run->config.processes);
    rb_put_real(record, "writes_per_sec", "Writes / s",
                (double)rb_tally_updates(window.tally) * 1000 / window.ms);
    rb_put_count(record, "reads", "Reads", window.tally.attempts[RB_READ]);
    rb_put_count(record, "torn_reads", "  torn", measured ? rb_wrong_results(run) : RB_NO_COUNT);
    rb_put_bool(record, "may_tear", NULL, run->algorithm->accounts.may_tear);
    rb_put_count(record, "retries", "  retries", measured ? window.tally.restarts : RB_NO_COUNT);
    rb_put_count(record, "best_effort_reads", "  best effort",
                 measured ? best_effort : RB_NO_COUNT);
    rb_put_latency(record, run, measured, 1U << RB_READ, latency);
    rb_put_real(record, "harness_ns_per_op", "Harness ns/op",
                measured ? harness_ns_per_op(run) : RB_NO_REAL);
}

static const struct rb_workload workload = {
    .kind = "accounts",
    .help =
        {
            .threads = "Writers, each with an account of its own, 1 to 1024. Default: 1.",
            .update_rate = "The share of adds and removes; the rest are sums. Default: 20.",
            .initial_size = "Idle accounts, which each sum must also read. Default: 0.",
            .range = "The largest allocation, in bytes. Default: 1048576.",
            .alternate = "A writer always removes what it last added, with or without this.",
        },
    .default_update_pct = 20,
    .own_default_range = 1 << 20,
    .times_reads = true,
    .value_is_owner = true,
    .demo = {.operation = demo_operation},
    .validate = validate,
    .plan_prefill = rb_plan_random_keys,
    .prefill_value = prefill_value,
    .begin = begin,
    .end = end,
    .wrong_result = "sums were torn, and not flagged as best effort",
    .may_be_wrong = may_tear,
    .put_fields = put_fields,
};

const struct rb_workload *const rb_accounts_workload = &workload;
