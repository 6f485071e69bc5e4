#include "harness/report.h"

#include <inttypes.h>

#include "harness/pinning.h"
#include "harness/state/latency.h"
#include "harness/workloads/workload.h"
#include "program/host.h"
#include "program/placement.h"
#include "sync/fence.h"

/* Fewer operations than this cannot be expected to come within two points of any rate. */
#define ENOUGH_OPS 1000

static double per_second(const struct rb_window *window, int64_t count)
{
    return (double)count * 1000 / window->ms;
}

static double percent_of_ops(const struct rb_window *window, int64_t count)
{
    int64_t ops = rb_tally_ops(window->tally);
    return ops ? 100 * (double)count / (double)ops : 0;
}

static void put_settings(struct rb_record *record, const struct rb_run *run, const char *allocator)
{
    const struct rb_config *config = &run->config;
    rb_put_count(record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(record, "structure", "Structure", run->program->structure->name);
    rb_put_text(record, "scheme", "Scheme", run->program->scheme->name);
    rb_put_text(record, "algorithm", "Algorithm", run->algorithm->name);
    rb_put_text(record, "allocator", "Allocator", allocator);
    rb_put_count(record, "threads", "Thread num", (int64_t)config->threads);
    rb_put_count(record, "update_pct", "Update rate", (int64_t)config->update_pct);
    rb_put_count(record, "initial", "Initial size", (int64_t)config->initial);
    rb_put_count(record, "range", "Value range", (int64_t)config->range);
    rb_put_count(record, "seed", "Seed", (int64_t)config->seed);
    rb_put_count(record, "effective", "Effective", (int64_t)config->effective);
    rb_put_count(record, "alternate", "Alternate", config->alternate);
    rb_put_real(record, "zipf", config->zipf > 0 ? "Zipf theta" : NULL, config->zipf);
    rb_put_count(record, "scan_pct", config->scan_pct ? "Scan rate" : NULL,
                 (int64_t)config->scan_pct);
    rb_put_count(record, "scan_length", "Scan length",
                 config->scan_pct ? (int64_t)config->scan_length : RB_NO_COUNT);
    rb_put_count(record, "consumers", config->consumers > 1 ? "Consumers" : NULL,
                 config->consumers ? (int64_t)config->consumers : RB_NO_COUNT);
    rb_put_count(record, "load_factor", "Load factor",
                 config->load_factor ? (int64_t)config->load_factor : RB_NO_COUNT);
    rb_put_count(record, "stall_ms", config->stall_ms ? "Stall (ms)" : NULL,
                 (int64_t)config->stall_ms);
    rb_put_count(record, "delay_ms", "Delay (ms)",
                 run->program->scheme->timed ? (int64_t)config->delay_ms : RB_NO_COUNT);
}

/* Text output leaves it out if it is 0. */
static void put_setting(struct rb_record *record, const char *name, const char *label,
                        uint64_t value)
{
    rb_put_count(record, name, value ? label : NULL, (int64_t)value);
}

static int64_t count_if(bool applies, uint64_t value)
{
    return applies ? (int64_t)value : RB_NO_COUNT;
}

/* How the workload was run, and on what. */
static void put_conditions(struct rb_record *record, const struct rb_run *run)
{
    const struct rb_config *config = &run->config;
    rb_put_count(record, "stall_at_ms", "Stall at (ms)",
                 count_if(config->stall_ms && config->stall_at_ms, config->stall_at_ms));
    rb_put_count(record, "requested_ms", "Run for (ms)",
                 count_if(!config->ops, config->duration_ms));
    rb_put_count(record, "requested_ops", "Ops a thread", count_if(config->ops, config->ops));
    put_setting(record, "warmup_ms", "Warm-up (ms)", config->warmup_ms);
    put_setting(record, "pin", "Pinned", config->pin);
    rb_put_text(record, "placement", "Placement", rb_placement_name(config->placement));
    put_setting(record, "in_processes", NULL, config->processes > 0);
    put_setting(record, "latency", "Timing ops", config->latency);
    put_setting(record, "jostle", "Jostled", config->jostle);
    rb_put_count(record, "check_budget", NULL, count_if(config->check, config->check_budget));
    rb_put_count(record, "timeout_ms", NULL, count_if(config->timeout_ms, config->timeout_ms));
    rb_put_count(record, "max_memory_bytes", NULL,
                 count_if(config->max_memory <= INT64_MAX, config->max_memory));
    rb_put_bool(record, "membarrier", "Membarrier", rb_fence_is_asymmetric);
    rb_put_count(record, "cpus", "CPUs", run->cpus);
    rb_put_real(record, "cpu_quota", "CPU quota", run->cpu_quota);
}

/* Of a run that was measured. */
static struct rb_cpu_use cpu_use(const struct rb_run *run, const struct rb_window *window)
{
    struct rb_cpu_use use = {
        .workers = run->worker_count,
        .cpus = run->cpus,
        .quota = run->cpu_quota,
        .window_ns = (int64_t)(window->ms * RB_NS_PER_MS),
        .machine = run->machine_time,
    };
    for (unsigned i = 0; i < run->worker_count; i++)
        rb_thread_time_add(&use.threads, run->workers[i].time, 1);
    return use;
}

static void put_cpu_share(struct rb_record *record, const struct rb_run *run,
                          const struct rb_window *window)
{
    double share = RB_NO_REAL;
    if (isfinite(window->ms)) {
        struct rb_cpu_use use = cpu_use(run, window);
        share = rb_cpu_share(&use);
    }
    rb_put_real(record, "cpu_share", "CPU share", share);
}

/* These have no labels, since text output has Synchrobench's lines for them. */
static void put_counts(struct rb_record *record, const struct rb_run *run,
                       const struct rb_window *window)
{
    struct rb_tally total = rb_run_tally(run);
    bool measured = isfinite(window->ms);
    rb_put_real(record, "duration_ms", NULL, window->ms);
    rb_put_count(record, "ops", NULL, rb_tally_ops(window->tally));
    rb_put_real(record, "ops_per_sec", NULL, per_second(window, rb_tally_ops(window->tally)));
    rb_put_real(record, "effective_update_pct", NULL,
                percent_of_ops(window, rb_tally_updates(window->tally)));
    rb_put_count(record, "aborts", NULL, measured ? window->tally.restarts : RB_NO_COUNT);
    rb_put_count(record, "added", NULL, total.successes[RB_ADD]);
    rb_put_count(record, "removed", NULL, total.successes[RB_REMOVE]);
    rb_put_count(record, "final_size", NULL, measured ? run->final_size : RB_NO_COUNT);
    rb_put_count(record, "expected_size", NULL, rb_expected_size(run));
}

static void put_memory(struct rb_record *record, const struct rb_run *run, bool torn_down)
{
    struct rb_totals totals = rb_domain_totals(run->domain);
    int64_t leaked = totals.allocated - totals.freed;
    const struct rb_garbage_log *log = &run->garbage;
    rb_put_count(record, "allocated", "Allocated", totals.allocated);
    rb_put_count(record, "freed", "Freed", totals.freed);
    rb_put_count(record, "leaked", "Leaked", torn_down ? leaked : RB_NO_COUNT);
    rb_put_count(record, "leaked_bytes", "Leaked bytes", torn_down ? totals.bytes : RB_NO_COUNT);
    rb_put_count(record, "peak_garbage", "Peak garbage", rb_counter_read(&log->nodes.peak));
    rb_put_real(record, "avg_garbage", "Avg garbage", rb_garbage_average(log, &log->nodes));
    rb_put_count(record, "peak_garbage_bytes", "  peak bytes", rb_counter_read(&log->bytes.peak));
    rb_put_real(record, "avg_garbage_bytes", "  avg bytes", rb_garbage_average(log, &log->bytes));
    const struct rb_scheme *scheme = run->program->scheme;
    rb_put_count(record, "garbage_bound", "Garbage bound",
                 scheme->garbage_bound ? scheme->garbage_bound(run->domain) : RB_NO_COUNT);
    rb_put_count(record, "peak_rss_kb", "Peak RSS (kB)", rb_peak_rss_kb());
}

static void put_check(struct rb_record *record, const struct rb_run *run, bool measured)
{
    static const char *const words[] = {[RB_LINEARIZABLE] = "yes",
                                        [RB_NOT_LINEARIZABLE] = "NO",
                                        [RB_UNDECIDED] = "unknown (the budget ran out)"};
    bool checked = measured && run->config.check;
    rb_put_count(record, "check", NULL, run->config.check);
    if (run->config.format == RB_TEXT || !checked || run->check.answer == RB_UNDECIDED)
        rb_put_text(record, "linearizable", "Linearizable",
                    checked && run->config.format == RB_TEXT ? words[run->check.answer] : NULL);
    else
        rb_put_bool(record, "linearizable", NULL, run->check.answer == RB_LINEARIZABLE);
    rb_put_count(record, "checked_ops", "Checked ops",
                 checked ? run->check.operations : RB_NO_COUNT);
    rb_put_count(record, "overlapping_ops", "Overlapping",
                 checked ? run->check.overlapping : RB_NO_COUNT);
}

static void print_rate(const struct rb_window *window, const char *label, int64_t count)
{
    printf("%-14s: %" PRId64 " (%f / s)\n", label, count, per_second(window, count));
}

/* Existing scripts cut these lines up by column, so their shape is Synchrobench's. */
static void print_synchrobench_lines(const struct rb_run *run, const struct rb_window *window)
{
    static const char *const labels[RB_VERBS][2] = {
        {"  #add", "    #added"}, {"  #remove", "    #removed"}, {"  #contains", "  #found"}};
    int64_t ops = rb_tally_ops(window->tally);
    if (!isfinite(window->ms)) {
        printf("#txs          : %" PRId64 "\n", ops);
        return;
    }
    for (unsigned i = 0; i < run->worker_count; i++) {
        const struct rb_tally *tally = &run->workers[i].measured;
        printf("Thread %u\n", i);
        for (int verb = 0; verb < RB_VERBS; verb++)
            printf("%-14s: %" PRId64 "\n%-14s: %" PRId64 "\n", labels[verb][0],
                   tally->attempts[verb], labels[verb][1], tally->successes[verb]);
    }
    int64_t lookups = window->tally.attempts[RB_READ];
    int64_t updates = run->config.effective ? rb_tally_updates(window->tally) : ops - lookups;
    char size[24] = "unknown";
    if (run->final_size != RB_NO_COUNT)
        snprintf(size, sizeof size, "%" PRId64, run->final_size);
    printf("Set size      : %s (expected: %" PRId64 ")\n", size, rb_expected_size(run));
    printf("Duration      : %.0f (ms)\n", window->ms);
    print_rate(window, "#txs", ops);
    print_rate(window, "#read txs", ops - updates);
    print_rate(window, "  #contains", lookups);
    printf("#eff. upd rate: %f\n", percent_of_ops(window, rb_tally_updates(window->tally)));
    print_rate(window, "#update txs", updates);
    print_rate(window, "  #upd trials", ops - lookups);
    print_rate(window, "#aborts", window->tally.restarts);
}

static void warn_of_missed_rate(const struct rb_run *run, const struct rb_window *window)
{
    const struct rb_config *config = &run->config;
    int64_t ops = rb_tally_ops(window->tally);
    double achieved =
        percent_of_ops(window, config->effective ? rb_tally_updates(window->tally)
                                                 : ops - window->tally.attempts[RB_READ]);
    if (fabs(achieved - (double)config->update_pct) <= 2)
        return;
    bool by_chance = !run->workload->explain_shortfall || !config->effective ||
                     achieved > (double)config->update_pct || ops < ENOUGH_OPS;
    rb_warn("warning: the update rate was %.1f%%, not the %" PRIu64 "%% asked for: %s", achieved,
            config->update_pct,
            by_chance ? "too few operations ran; raise -d or -n"
                      : run->workload->explain_shortfall(config));
}

static bool was_measured(const struct rb_run *run, bool finished)
{
    return finished && atomic_load(&run->phase) == RB_DISMISS;
}

void rb_report_figures(struct rb_record *record, const struct rb_run *run, bool finished,
                       const char *allocator)
{
    bool measured = was_measured(run, finished);
    struct rb_window window = rb_measure(run, measured, 0, run->worker_count);
    put_settings(record, run, allocator);
    put_conditions(record, run);
    if (run->config.format == RB_TEXT) {
        rb_record_print(record, RB_TEXT);
        print_synchrobench_lines(run, &window);
        record->count = 0;
    }
    put_counts(record, run, &window);
    put_memory(record, run, finished && run->torn_down);
    rb_put_text(record, "garbage_trace", NULL,
                measured && run->config.stall_ms ? rb_garbage_log_trace(&run->garbage) : NULL);
    static const struct rb_field_name latency[] = {{"latency_p50_ns", "p50 (ns)"},
                                                   {"latency_p99_ns", "p99 (ns)"},
                                                   {"latency_p999_ns", "p99.9 (ns)"},
                                                   {"latency_max_ns", "Max (ns)"}};
    rb_put_latency(record, run, measured && run->config.latency, ~0U, latency);
    if (run->workload->put_fields)
        run->workload->put_fields(record, run, measured);
    put_check(record, run, measured);
    rb_put_text(record, "kind", NULL, run->workload->kind);
    rb_put_count(record, "unsafe", NULL, run->program->scheme->unsafe || run->algorithm->unsafe);
    rb_put_text(record, "placed_on", "Placed on", rb_placed_on(run));
    put_cpu_share(record, run, &window);
}

void rb_report_verdict(struct rb_record *record, const struct rb_run *run, bool finished,
                       const struct rb_verdict *verdict)
{
    struct rb_window window = rb_measure(run, was_measured(run, finished), 0, run->worker_count);
    rb_put_verdict(record, verdict);
    rb_record_print(record, run->config.format);
    rb_flush_output();

    if (verdict->outcome != RB_OK) {
        rb_warn("%s: %s", rb_outcome_name(verdict->outcome), verdict->detail);
        return;
    }
    warn_of_missed_rate(run, &window);
    /* Nobody goes by the speed of a run that is being checked. */
    if (isfinite(window.ms) && !run->config.check && !rb_under_valgrind()) {
        struct rb_cpu_use use = cpu_use(run, &window);
        rb_warn_if_disturbed(&use);
    }
}
