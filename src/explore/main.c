/* The schedule explorer's command line: search, or replay one schedule. */
#include "explore/report/verdict.h"
#include "explore/search/replay_id.h"
#include "explore/search/shrink.h"

#define EVERY_ALGORITHM UINT32_MAX

enum { C11, SC };

static struct {
    uint64_t schedules, seed;
    const char *replay;
    unsigned algorithm, format, prefer, model;
    bool full_trace;
} settings = {.schedules = 10000, .seed = 1, .algorithm = EVERY_ALGORITHM};

static struct rbx_subject subject;

static struct rbx_schedule nth_schedule(uint64_t n)
{
    unsigned algorithms = 1;
    while (subject.algorithms[algorithms].name)
        algorithms++;
    return (struct rbx_schedule){
        .algorithm =
            settings.algorithm == EVERY_ALGORITHM ? (unsigned)(n % algorithms) : settings.algorithm,
        .seed = rb_random_seeded(settings.seed, n).state,
        .sc = settings.model == SC,
        .tolerate_races = settings.prefer && settings.prefer != RBX_DATA_RACE,
    };
}

/* A wrong result from reading a reused block is only a use after free again, unless it is ABA. */
static bool is_preferred(const struct rbx_result *result)
{
    return result->finding == settings.prefer &&
           (result->finding != RBX_NOT_LINEARIZABLE || !result->involves_free || result->met_reuse);
}

/* Returns the finding that was preferred, or failing that the first. */
static struct rbx_trial search(uint64_t *count)
{
    struct rbx_trial first = {0};
    while (*count < settings.schedules) {
        struct rbx_trial trial = rbx_try(nth_schedule((*count)++));
        enum rbx_finding finding = trial.result.finding;
        if (finding && (!settings.prefer || is_preferred(&trial.result)))
            return trial;
        if (!first.result.finding ||
            (finding == settings.prefer && first.result.finding != finding))
            first = trial;
        if (finding == RBX_UNSUPPORTED)
            break;
    }
    return first;
}

static void parse_flags(int argc, char **argv)
{
    static const struct rb_choice models[] = {
        [C11] = {"c11", NULL, "RC11: stale reads, reordered stores and spurious failures"},
        [SC] = {"sc", NULL, "every atomic access is seq_cst, and nothing is spurious"},
        {0},
    };
    /* clang-format off */
    const struct rb_option flags[] = {
        {'n', {"schedules"}, "N", "How many schedules to try. Default: 10000.",
         .number = &settings.schedules, .min = 1, .max = UINT64_C(1) << 40},
        {'S', {"seed"}, "S", "Each seed gives other schedules. Default: 1.",
         .number = &settings.seed, .max = INT64_MAX},
        {'x', {"algorithm"}, "NAME", "Explore this variant only. Default: each in turn.",
         .choice = &settings.algorithm, .choices = subject.algorithms},
        {0, {"model"}, "NAME", "The memory model. Default: c11.",
         .choice = &settings.model, .choices = models},
        {0, {"replay"}, "ID", "Run the one schedule that a report named, and show its trace.",
         .text = &settings.replay},
        {0, {"prefer"}, "FINDING",
         "Search on past other findings for one of this kind, such as not-linearizable for ABA.",
         .choice = &settings.prefer, .choices = rbx_findings},
        {0, {"full-trace"}, NULL, "Show every access in the trace.", .on = &settings.full_trace},
        rb_format_option(&settings.format),
    };
    /* clang-format on */
    struct rb_options options = {
        .summary =
            "Runs small scenarios under a controlled scheduler and the C11 memory model, and\n"
            "reports the first data race, use after free, double free, leak, deadlock,\n"
            "livelock or non-linearizable history."};
    rb_options_add(&options, flags, RB_LENGTH(flags));
    rb_options_parse(&options, argc, argv);
}

int main(int argc, char **argv)
{
    rb_prepare_output();
    subject = rbx_subject();
    parse_flags(argc, argv);
    rbx_trials_setup(&subject);

    struct rbx_verdict verdict = {.subject = &subject,
                                  .format = settings.format,
                                  .full_trace = settings.full_trace,
                                  .program = argv[0]};
    if (settings.replay) {
        verdict.last = rbx_try(rbx_parse_id(settings.replay, subject.algorithms));
        verdict.seed = RB_NO_COUNT;
        verdict.schedules = 1;
        return rbx_report(&verdict);
    }
    uint64_t began = rb_now_ns();
    verdict.last = search(&verdict.schedules);
    verdict.seconds = (double)(rb_now_ns() - began) / 1e9;
    verdict.seed = (int64_t)settings.seed;
    verdict.all_algorithms = settings.algorithm == EVERY_ALGORITHM;
    if (verdict.last.result.finding && !settings.prefer)
        verdict.last = rbx_find_root_cause(verdict.last);
    if (verdict.last.result.finding)
        verdict.last = rbx_shrink(verdict.last);
    return rbx_report(&verdict);
}
