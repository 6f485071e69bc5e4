#include "harness/workloads/set_workload.h"

#include <inttypes.h>

void rb_set_scan(struct rb_worker *worker, struct rb_operation *op, bool timed)
{
    const struct rb_run *run = worker->run;
    struct rb_scan scan = {.keeps_keys = worker->log != NULL};
    uint64_t call = worker->log ? rb_log_call(worker->log) : 0;
    uint64_t began = timed ? rb_now_ns() : 0;
    rb_apply_scan(run->algorithm, worker->self, run->instance, op, &scan);
    if (timed)
        rb_histogram_add(&worker->latency[RB_READ], rb_now_ns() - began);
    if (worker->log)
        rb_log_add_scan(worker->log, call, *op, scan);
    worker->wrong_results += scan.defect != NULL;
    rb_counter_add(&worker->scans, 1);
    rb_counter_add(&worker->scanned_keys, (int64_t)scan.count);
}

static void validate(const struct rb_config *config)
{
    if (config->initial > config->range)
        rb_fail(RB_EXIT_USAGE,
                "-i '%" PRIu64 "': expected at most the range, -r %" PRIu64
                ", since a set's keys are distinct",
                config->initial, config->range);
}

static rb_key *plan_prefill(const struct rb_run *run, struct rb_random *random)
{
    uint32_t count = (uint32_t)run->config.initial;
    rb_key *keys = rb_sample_keys(random, count, (uint32_t)run->config.range);
    if (!run->program->structure->fill_descending)
        rb_shuffle(random, keys, count, sizeof *keys);
    return keys;
}

static const char *inspect(const struct rb_run *run, rb_key previous, rb_key key, uint64_t value)
{
    (void)run, (void)value;
    return previous < key ? NULL : "is out of order";
}

static const char *explain_shortfall(const struct rb_config *config)
{
    if (config->initial * 4 > config->range * 3)
        return "the set is nearly full, so inserts fail; use a range of twice the initial size";
    if (config->initial * 4 < config->range && !config->alternate)
        return "the set is sparse, so removes miss; use -A, or a range of twice the initial size";
    if (config->alternate)
        return "an insert fails when its key is present; use a wider range or a lower -u";
    return "about half of all inserts and removes fail on a half-full range; use -u 50 or less, "
           "-A with a wide range, or -f 0 to count attempts";
}

static void put_fields(struct rb_record *record, const struct rb_run *run, bool measured)
{
    struct rb_tally tally = rb_measure(run, measured, 0, run->worker_count).tally;
    bool scans = run->config.scan_pct;
    rb_put_count(record, "scans", scans ? "Scans" : NULL, tally.scans);
    rb_put_count(record, "scanned_keys", scans ? "  keys found" : NULL, tally.scanned_keys);
}

static const struct rb_workload workload = {
    .kind = "set",
    .help =
        {
            .threads = "Worker threads, 1 to 1024. Default: 1.",
            .update_rate = "The share of inserts and removes; the rest are lookups. Default: 20.",
            .initial_size =
                "Keys at the start. Default: 256, or half the range if only -r is given.",
            .range = "Keys are drawn from 1..N. Default: twice the initial size, at least 2.",
            .alternate = "A thread removes the key that it last inserted.",
        },
    .default_update_pct = 20,
    .demo = {.choices = rb_common_demos},
    .validate = validate,
    .plan_prefill = plan_prefill,
    .inspect = inspect,
    .wrong_result = "scans reported a key twice, out of order or outside their range",
    .explain_shortfall = explain_shortfall,
    .put_fields = put_fields,
};

const struct rb_workload *const rb_set_workload = &workload;
