#include "harness/flags.h"

#include <inttypes.h>

#include "harness/workloads/kinds.h"
#include "program/describe.h"
#include "program/host.h"
#include "program/record.h"
#include "program/watchdog.h"

#define DEFAULT_INITIAL 256
#define DEFAULT_SCAN_LENGTH 100
#define LEAST_PLAIN_ELEMENT 16 /* bytes, for code that allocates for itself */
#define MAX_OPS (UINT64_C(1) << 40)

static void add_flags(struct rb_options *options, struct rb_config *config,
                      const struct rb_workload *workload, const struct rb_choice *algorithms)
{
    /* clang-format off */
    const struct rb_option flags[] = {
        {'t', {"threads", "thread-num", "num-threads"}, "N", workload->help.threads,
         .number = &config->threads, .min = 1, .max = RB_MAX_THREADS},
        {'u', {"update-rate"}, "PERCENT", workload->help.update_rate,
         .number = &config->update_pct, .max = 100},
        {'i', {"initial-size"}, "N", workload->help.initial_size,
         .number = &config->initial, .max = RB_KEY_MAX},
        {'r', {"range"}, "N", workload->help.range,
         .number = &config->range, .min = 1, .max = RB_KEY_MAX},
        {'d', {"duration"}, "MS", "How long to run; 0 runs until SIGINT or SIGTERM. Default: 1000.",
         .number = &config->duration_ms, .max = INT32_MAX},
        {'n', {"ops"}, "N", "Run exactly this many operations in each thread, instead of -d.",
         .number = &config->ops, .min = 1, .max = MAX_OPS},
        rb_seed_option(&config->seed),
        {'f', {"effective"}, "0|1",
         "1: -u counts only updates that changed the structure. 0: it counts attempts. Default: 1.",
         .number = &config->effective, .max = 1},
        {'A', {"alternate"}, NULL, workload->help.alternate, .on = &config->alternate},
        {'x', {"algorithm", "unit-tx", "lock-alg"}, "NAME", "The variant to run. Default: the first.",
         .choice = &config->algorithm, .choices = algorithms},
        rb_format_option(&config->format),
        {0, {"warmup"}, "MS", "Run for this long before measuring. Default: 0.",
         .number = &config->warmup_ms, .max = INT32_MAX},
        {0, {"pin"}, NULL, "Pin the threads, in turn, to the allowed CPUs.", .on = &config->pin},
        {0, {"zipf"}, "THETA",
         "Skew the keys: the kth most popular is drawn in proportion to 1/k^THETA. Default: 0.",
         .real = &config->zipf, .max = 10},
        {0, {"scan"}, "PERCENT",
         "For an ordered set: the share of all operations that are range scans. They come out of "
         "the lookups. Default: 0.", .number = &config->scan_pct, .max = 100},
        {0, {"scan-length"}, "N", "A scan covers this many consecutive keys of the range. Default: 100.",
         .number = &config->scan_length, .min = 1, .max = RB_KEY_MAX},
        {0, {"latency"}, NULL, "Time a sample of the operations; report p50, p99, p99.9 and max.",
         .on = &config->latency},
        {0, {"stall"}, "MS",
         "An extra thread sleeps this long in the middle of a read, holding its protection.",
         .number = &config->stall_ms, .max = INT32_MAX},
        {0, {"stall-at"}, "MS", "When in the timed run the stall begins. Default: 0.",
         .number = &config->stall_at_ms, .max = INT32_MAX},
        {0, {"delay"}, "MS", "How long the scheme 'delay' waits before a free. Default: 50.",
         .number = &config->delay_ms, .max = INT32_MAX},
        {0, {"check"}, NULL,
         "Record the history and check that it is linearizable. The run is then much slower.",
         .on = &config->check},
        {0, {"check-budget"}, "N",
         "Steps of search after which a round of --check is left undecided. Default: 1000000.",
         .number = &config->check_budget, .min = 1, .max = 100000000},
        {0, {"jostle"}, NULL,
         "With --check: pause threads in mid-operation, so that they overlap even on one core.",
         .on = &config->jostle},
        {0, {"demo"}, "NAME", "Narrate one forced interleaving instead. Exits 1 if the bug strikes.",
         .choice = &config->demo, .choices = workload->demo.choices},
        {0, {"max-memory"}, "SIZE",
         "Stop when the nodes held reach this size, such as 512M or 2GiB. Default: a quarter of "
         "the memory available.", .bytes = &config->max_memory},
        rb_timeout_option(&config->timeout_ms),
        rb_describe_option(&config->describe),
    };
    /* clang-format on */
    rb_options_add(options, flags, RB_LENGTH(flags));
}

static void add_processes_flag(struct rb_options *options, struct rb_config *config)
{
    const struct rb_option flag = {
        .names = {"processes"},
        .argument = "N",
        .help = "Run N writers as processes, instead of -t as threads.",
        .number = &config->processes,
        .min = 1,
        .max = RB_MAX_THREADS,
    };
    rb_options_add(options, &flag, 1);
}

static void add_consumers_flag(struct rb_options *options, struct rb_config *config,
                               const struct rb_program *program)
{
    static char help[100];
    snprintf(help, sizeof help, "Threads that dequeue. %s Default: %u.",
             rb_takes_many_consumers(program) ? "There may be 1 to 1024." : "This queue takes one.",
             program->demanded_consumers);
    const struct rb_option flag = {
        .names = {"consumers"},
        .argument = "N",
        .help = help,
        .number = &config->consumers,
        .min = 1,
        .max = RB_MAX_THREADS,
    };
    config->consumers = program->demanded_consumers;
    rb_options_add(options, &flag, 1);
}

static void add_hash_table_flags(struct rb_options *options, struct rb_config *config,
                                 const struct rb_choice *algorithms)
{
    /* clang-format off */
    const struct rb_option flags[] = {
        {'l', {"load-factor"}, "N", "Keys to a bucket at the start. Default: the variant's own.",
         .number = &config->load_factor, .min = 1, .max = RB_KEY_MAX},
        {'a', {"move-rate"}, "0", "For Synchrobench's scripts. There are no moves.",
         .number = &config->move_pct, .max = 100},
        {'s', {"snapshot-rate"}, "0", "For Synchrobench's scripts. There are no snapshots.",
         .number = &config->snapshot_pct, .max = 100},
        {0, {"elasticity"}, "NAME", "The same as -x.",
         .choice = &config->algorithm, .choices = algorithms},
    };
    /* clang-format on */
    rb_options_add(options, flags, RB_LENGTH(flags));
}

static void refuse(bool given, const char *flag, const char *reason)
{
    if (given)
        rb_fail(RB_EXIT_USAGE, "%s cannot be used here: %s", flag, reason);
}

/* Half of the range, unless that cannot fit: Synchrobench's scripts may give its own, 2^31 - 1. */
static uint64_t default_initial(const struct rb_config *config, const struct rb_program *program)
{
    if (config->range == RB_UNSET)
        return DEFAULT_INITIAL;
    uint64_t half = config->range / 2, each = rb_element_bytes(program, config->algorithm);
    if (half <= DEFAULT_INITIAL || half * (each ? each : LEAST_PLAIN_ELEMENT) < config->max_memory)
        return half;
    rb_warn("warning: -i is taken as %d, since half of -r %" PRIu64
            " would not fit in --max-memory, %" PRIu64 " bytes",
            DEFAULT_INITIAL, config->range, config->max_memory);
    return DEFAULT_INITIAL;
}

static void complete_mix(struct rb_config *config, const struct rb_program *program)
{
    const struct rb_structure *structure = program->structure;
    const struct rb_algorithm *algorithm = &structure->algorithms[config->algorithm];
    if ((config->scan_pct || config->scan_length) && !algorithm->scan)
        rb_fail(RB_EXIT_USAGE,
                "%s cannot be used here: %s -x %s has no range scan, which only an ordered set "
                "can have",
                config->scan_pct ? "--scan" : "--scan-length", structure->name, algorithm->name);
    if (!config->scan_length)
        config->scan_length = DEFAULT_SCAN_LENGTH;

    uint64_t left = 100 - config->scan_pct;
    if (config->update_pct == RB_UNSET) {
        uint64_t usual =
            structure->values_only ? 100 : rb_workload_for(structure->kind)->default_update_pct;
        config->update_pct = usual < left ? usual : left;
    }
    if (config->update_pct > left)
        rb_fail(RB_EXIT_USAGE,
                "--scan '%" PRIu64 "': expected at most %" PRIu64 ", which is what -u %" PRIu64
                " leaves",
                config->scan_pct, 100 - config->update_pct, config->update_pct);
    if (structure->values_only && config->update_pct != 100) {
        rb_warn(
            "warning: -u is taken as 100, since the structure has no operation that only reads");
        config->update_pct = 100;
    }
    refuse(config->move_pct, "-a above 0", "there is no operation that moves a key");
    refuse(config->snapshot_pct, "-s above 0", "there is no operation that takes a snapshot");
}

void rb_config_complete(struct rb_config *config, const struct rb_program *program, bool in_cluster)
{
    const struct rb_workload *workload = rb_workload_for(program->structure->kind);
    refuse(config->processes && config->threads != RB_UNSET && config->threads != config->processes,
           "-t", "--processes gives another number of writers");
    if (config->threads == RB_UNSET)
        config->threads = config->processes ? config->processes : 1;
    if (workload->own_default_range && config->range == RB_UNSET)
        config->range = workload->own_default_range;
    if (workload->own_default_range && config->initial == RB_UNSET)
        config->initial = 0;
    if (config->max_memory == RB_UNSET)
        config->max_memory = rb_available_memory() / 4;
    if (config->initial == RB_UNSET)
        config->initial = default_initial(config, program);
    if (config->range == RB_UNSET) {
        uint64_t least = workload->has_consumer && config->threads > 2 ? config->threads : 2;
        config->range = 2 * config->initial > least ? 2 * config->initial : least;
        config->range = config->range < RB_KEY_MAX ? config->range : RB_KEY_MAX;
    }
    complete_mix(config, program);
    if (config->consumers > 1 && !rb_takes_many_consumers(program))
        rb_fail(RB_EXIT_USAGE,
                "--consumers '%" PRIu64 "': expected 1, as %s does not set many_consumers; to try "
                "your own queue with more, give reclaimbench build this flag",
                config->consumers, program->structure->name);

    static const char unprotected[] = "there is no scheme to protect one more reader";
    refuse(config->stall_ms && program->scheme->left_to_structure, "--stall", unprotected);
    refuse(config->demo != RB_NO_DEMO && program->scheme->left_to_structure, "--demo", unprotected);
    refuse(config->demo != RB_NO_DEMO && !program->structure->has_demos, "--demo",
           "the structure does not set has_demos, to say that its reads take no lock");
    refuse(config->stall_ms && !config->ops && config->duration_ms &&
               config->stall_at_ms >= config->duration_ms,
           "--stall-at", "the run, -d, is over by then");
    refuse(config->check && in_cluster, "--check", "the processes share no clock");
    refuse(config->jostle && !config->check, "--jostle", "it needs --check");
    if (workload->validate)
        workload->validate(config);
}

struct rb_config rb_config_parse(const struct rb_program *program, int argc, char **argv)
{
    struct rb_config config = {
        .threads = RB_UNSET,
        .update_pct = RB_UNSET,
        .initial = RB_UNSET,
        .range = RB_UNSET,
        .duration_ms = 1000,
        .effective = 1,
        .delay_ms = 50,
        .check_budget = RB_DEFAULT_BUDGET,
        .demo = RB_NO_DEMO,
        .max_memory = RB_UNSET,
    };
    struct rb_choice algorithms[RB_MAX_ALGORITHMS + 1];
    rb_algorithm_choices(program->structure, algorithms);
    char summary[256];
    snprintf(summary, sizeof summary,
             program->scheme->name ? "Measures and checks %s.\nScheme %s: %s."
                                   : "Measures and checks %s.",
             program->structure->name, program->scheme->name, program->scheme->summary);

    struct rb_options options = {.summary = summary};
    const struct rb_workload *workload = rb_workload_for(program->structure->kind);
    add_flags(&options, &config, workload, algorithms);
    if (program->structure->works_across_processes)
        add_processes_flag(&options, &config);
    if (workload->has_consumer)
        add_consumers_flag(&options, &config, program);
    if (program->structure->hashed)
        add_hash_table_flags(&options, &config, algorithms);
    rb_options_parse(&options, argc, argv);
    rb_settle_seed(&config.seed);
    return config;
}
