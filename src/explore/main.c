/* The schedule explorer's command line: search, or replay one schedule. */
#include <stdlib.h>
#include <unistd.h>

#include "explore/engine/warnings.h"
#include "explore/page/page.h"
#include "explore/report/finding_names.h"
#include "explore/report/verdict.h"
#include "explore/report/weaken.h"
#include "explore/runtime/orders.h"
#include "explore/search/replay_id.h"
#include "explore/search/shrink.h"
#include "explore/search/suppressions.h"
#include "explore/search/time_limit.h"
#include "sync/cpus.h"

#define SAMPLED_SCHEDULES 10000
#define EXHAUSTIVE_SCHEDULES 1000000

/* Unless the user names a number of schedules, a search of long ones stops after about this many
 * steps, so that it takes seconds and not hours. */
#define DEFAULT_WORK 300000000
#define DEFAULT_SECONDS 60

enum { FAIL, WARN, NOT_SAID };

static struct {
    uint64_t schedules, seed, threads, operations, unroll, jobs;
    double seconds;
    const char *replay, *suppressions, *page;
    unsigned algorithm, format, prefer, model, races, leaks;
    bool full_trace, exhaustive, unreduced, weaken, past_races, tally;
} settings = {.schedules = RB_UNSET,
              .seed = 1,
              .jobs = 1,
              .algorithm = RBX_EVERY_ALGORITHM,
              .races = NOT_SAID};

static struct rbx_subject subject;

static void add_scenario_flags(struct rb_options *options)
{
    /* clang-format off */
    const struct rb_option flags[] = {
        {'x', {"algorithm"}, "NAME", "Explore this variant only. Default: each that is not unsafe, in turn.",
         .choice = &settings.algorithm, .choices = subject.algorithms},
        {'t', {"threads"}, "N",
         "Use only scenarios of this many threads, with no prologue. Default under --exhaustive: 2.",
         .number = &settings.threads, .min = 2, .max = 4},
        {0, {"ops"}, "N", "The operations of each thread in such a scenario. Default: 1.",
         .number = &settings.operations, .min = 1, .max = 6},
    };
    /* clang-format on */
    rb_options_add(options, flags, RB_LENGTH(flags));
}

static void parse_flags(char **argv)
{
    static const struct rb_choice reactions[] = {
        [FAIL] = {"fail", NULL, "it is the finding"},
        [WARN] = {"warn", NULL, "list each once, and search on"},
        {0},
    };
    static const struct rb_choice formats[] = {
        [RB_TEXT] = {.name = "text"},    [RB_CSV] = {.name = "csv"},
        [RB_JSON] = {.name = "json"},    [RBX_JUNIT] = {.name = "junit"},
        [RBX_SARIF] = {.name = "sarif"}, {0}};
    /* clang-format off */
    const struct rb_option flags[] = {
        {'n', {"schedules"}, "N",
         "How many schedules to try at most. Default: 10000, or 1000000 under --exhaustive.",
         .number = &settings.schedules, .min = 1, .max = UINT64_C(1) << 40},
        {0, {"max-seconds"}, "S",
         "Stop searching after so long. Default: 60, once a schedule has ended; none with --schedules.",
         .real = &settings.seconds, .min = 0, .max = 100000000},
        {'j', {"jobs"}, "N", "Processes to search with; 0 gives one for each core. Default: 1.",
         .number = &settings.jobs, .max = 1024},
        {'S', {"seed"}, "S", "Each seed gives other schedules. Default: 1.",
         .number = &settings.seed, .max = INT64_MAX},
        {0, {"model"}, "NAME", "The memory model. Default: c++20 for a program in C++20 or later, or else c11.",
         .choice = &settings.model, .choices = rbx_models},
        {0, {"replay"}, "ID", "Run the one schedule that a report named, and show its trace.",
         .text = &settings.replay},
        {0, {"prefer"}, "FINDING",
         "Search on past other findings for one of this kind, such as not-linearizable for ABA.",
         .choice = &settings.prefer, .choices = rbx_findings},
        {0, {"races"}, "WHAT", "What a data race does. Default: fail, or warn under --model tso.",
         .choice = &settings.races, .choices = reactions},
        {0, {"suppressions"}, "FILE", "Races that are only warnings, in ThreadSanitizer's format.",
         .text = &settings.suppressions},
        {0, {"leaks"}, "WHAT", "What a leak does. Default: fail.",
         .choice = &settings.leaks, .choices = reactions},
        {0, {"past-races"}, NULL, "Note a data race, and search on.", .on = &settings.past_races},
        {0, {"tally"}, NULL, "After a failure, search on, and list every kind that is met.",
         .on = &settings.tally},
        {0, {"exhaustive"}, NULL,
         "Go through every execution of the program, or of the one scenario that the seed gives.",
         .on = &settings.exhaustive},
        {0, {"unroll"}, "N", "Cut a thread off when a loop has gone round N times.",
         .number = &settings.unroll, .min = 1, .max = 1000000},
        {0, {"no-reduction"}, NULL, "The same, but by trying every interleaving. It is far slower.",
         .on = &settings.unreduced},
        {0, {"weaken"}, NULL, "Try each memory order a step weaker, and say which are needed.",
         .on = &settings.weaken},
        {0, {"full-trace"}, NULL, "Show every access in the trace.", .on = &settings.full_trace},
        {0, {"html"}, "FILE", "Also write the finding as a page, with a picture of each step.",
         .text = &settings.page},
        {0, {"format"}, "text|csv|json|junit|sarif", "How to print the result. Default: text.",
         .choice = &settings.format, .choices = formats},
    };
    /* clang-format on */
    struct rb_options options = {
        .summary =
            "Runs small scenarios under a controlled scheduler and the C11 memory model, and\n"
            "reports the first data race, use after free, double free, leak, deadlock,\n"
            "livelock or non-linearizable history."};
    rb_options_add(&options, flags, RB_LENGTH(flags));
    if (subject.has_scenarios)
        add_scenario_flags(&options);
    int argc = 0;
    while (argv[argc])
        argc++;
    settings.model = subject.is_cxx20 ? RBX_CXX20 : RBX_C11;
    rb_options_parse(&options, argc, argv);
    settings.exhaustive |= settings.unreduced;
    if (settings.page)
        settings.page = rbx_check_page_path(settings.page);
    if (settings.races == NOT_SAID)
        settings.races = settings.model == RBX_TSO ? WARN : FAIL;
    if (settings.suppressions)
        rbx_read_suppressions(settings.suppressions, settings.races == FAIL);
    rbx_warnings.kinds =
        (settings.races == WARN || settings.suppressions ? RBX_BIT(RBX_DATA_RACE) : 0) |
        (settings.leaks == WARN ? RBX_BIT(RBX_LEAK) : 0);
    if (settings.weaken && (settings.replay || settings.model == RBX_SC))
        rb_fail(RB_EXIT_USAGE, "--weaken cannot be used with %s",
                settings.replay ? "--replay; the ID already says what was weakened"
                                : "--model sc, under which no order is weak");
    if ((settings.weaken || settings.suppressions) && !rbx_has_lines())
        rb_fail(RB_EXIT_RESOURCE, "%s needs source lines, and this was built without libdw",
                settings.weaken ? "--weaken" : "--suppressions");
}

static struct rbx_search plan_search(void)
{
    struct rbx_search search = {
        .first = {.algorithm = settings.algorithm,
                  .seed = settings.seed,
                  .model = settings.model,
                  .unroll = (unsigned)settings.unroll},
        .most_schedules = settings.schedules,
        .most_work = UINT64_MAX,
        .prefer = settings.prefer,
        .exhaustive = settings.exhaustive,
        .unreduced = settings.unreduced,
        .passes = settings.past_races ? RBX_BIT(RBX_DATA_RACE) : 0,
        .jobs = settings.jobs ? (unsigned)settings.jobs : rb_cpu_count(),
        .tries_to_prove = !subject.has_scenarios && settings.schedules == RB_UNSET,
    };
    for (unsigned i = 0; subject.algorithms[i].name; i++)
        if (!subject.is_on_request[i])
            search.algorithms[search.algorithm_count++] = i;
    if (settings.schedules == RB_UNSET) {
        search.most_schedules = settings.exhaustive ? EXHAUSTIVE_SCHEDULES : SAMPLED_SCHEDULES;
        search.most_work = settings.seconds > 0 ? UINT64_MAX : DEFAULT_WORK;
    }
    if (subject.has_scenarios && (settings.exhaustive || settings.threads || settings.operations)) {
        search.first.threads = settings.threads ? (unsigned)settings.threads : 2;
        search.first.operations = settings.operations ? (unsigned)settings.operations : 1;
    }
    return search;
}

static void conduct(struct rbx_verdict *verdict)
{
    struct rbx_search search = plan_search();
    if (settings.weaken)
        rbx_collect_orderings();
    uint64_t began = rb_now_ns();
    rbx_show_progress(settings.exhaustive || !subject.has_scenarios || isatty(STDERR_FILENO));
    verdict->found = rbx_search(&search);
    verdict->seconds = (double)(rb_now_ns() - began) / 1e9;
    verdict->seed = (int64_t)settings.seed;
    verdict->all_algorithms = subject.has_scenarios && settings.algorithm == RBX_EVERY_ALGORITHM;
    verdict->exhaustive = settings.exhaustive;

    struct rbx_trial *last = &verdict->found.last;
    uint32_t kinds = 0;
    /* What follows a finding has budgets of steps, so that it always ends in the same story. */
    if (last->result.finding)
        rbx_limit_time(0, false);
    if (last->result.finding && !settings.prefer && !settings.past_races) {
        *last = rbx_find_root_cause(*last);
        enum rbx_finding first = last->result.finding;
        kinds = RBX_BIT(first);
        *last = rbx_look_past(search, *last);
        if (last->result.finding != first)
            *last = rbx_find_root_cause(*last);
    }
    if (last->result.finding && last->result.finding != RBX_UNSUPPORTED && settings.tally) {
        search.first.barriers = last->schedule.barriers;
        verdict->kinds = rbx_tally(&search) | kinds | RBX_BIT(last->result.finding);
    }
    if (last->result.finding)
        *last = rbx_shrink(*last);
    else if (settings.weaken)
        verdict->weakenings =
            rbx_weaken(search, subject.algorithms, settings.format == RB_TEXT ? stdout : NULL);
}

static int explore(char **argv, rbx_main *body)
{
    rb_prepare_output();
    subject = rbx_subject(&argv, body);
    parse_flags(argv);
    rbx_trials_setup(&subject);
    bool has_default_limit = settings.seconds <= 0 && settings.schedules == RB_UNSET;
    rbx_limit_time(has_default_limit ? DEFAULT_SECONDS : settings.seconds, !has_default_limit);
    if (subject.has_served_as_tool && settings.format == RB_TEXT && !settings.replay &&
        !settings.page && subject.has_served_as_tool()) {
        rb_flush_output();
        rb_warn(RBX_ONE_THREAD);
        return RB_EXIT_OK;
    }

    static struct rbx_verdict verdict;
    verdict = (struct rbx_verdict){.subject = &subject,
                                   .format = settings.format,
                                   .page = settings.page,
                                   .full_trace = settings.full_trace,
                                   .program = argv[0]};
    if (settings.replay) {
        verdict.found.last = rbx_try(rbx_parse_id(settings.replay, subject.algorithms));
        verdict.found.schedules = 1;
        verdict.seed = RB_NO_COUNT;
    } else {
        conduct(&verdict);
    }
    memcpy(verdict.detail, rbx_story.detail, sizeof verdict.detail);
    rbx_limit_time(0, false);
    return rbx_report(&verdict);
}

/* compile/start.c calls this. No exit handler may run, as those of the C++ library would call the
 * stand-ins. */
_Noreturn void rbx_start(char **argv, char **environment, rbx_main *body)
{
    rbx_find_modules();
    rbx_construct(RBX_OUR_MODULE, RBX_OUR_MODULE, argv, environment);
    _exit(explore(argv, body));
}
