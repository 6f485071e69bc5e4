/* The schedule explorer's command line: search, or replay one schedule. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "explore/engine/scheduler.h"
#include "explore/engine/signals.h"
#include "explore/engine/subject.h"
#include "explore/engine/trace.h"
#include "program/outcome.h"
#include "program/record.h"
#include "sync/os.h"

#define EVERY_ALGORITHM UINT32_MAX

/* After a failure, this many more steps go to looking for a shorter one of its kind. */
#define SHORTENING_STEPS 2000000

static const struct rb_choice findings[] = {
    [RBX_NOTHING] = {.name = "none"},
    [RBX_USE_AFTER_FREE] = {.name = "use-after-free"},
    [RBX_DOUBLE_FREE] = {.name = "double-free"},
    [RBX_LEAK] = {.name = "leak"},
    [RBX_DEADLOCK] = {.name = "deadlock"},
    [RBX_LIVELOCK] = {.name = "livelock"},
    [RBX_NOT_LINEARIZABLE] = {.name = "not-linearizable"},
    [RBX_CORRUPT] = {.name = "corrupt"},
    [RBX_CRASH] = {.name = "crash"},
    {0},
};

struct schedule {
    unsigned algorithm;
    uint64_t seed;
    struct rbx_result result;
};

static struct {
    uint64_t schedules, seed;
    const char *replay;
    unsigned algorithm, format, prefer;
    bool full_trace;
} settings = {.schedules = 10000, .seed = 1, .algorithm = EVERY_ALGORITHM};

static struct rbx_subject subject;
static unsigned algorithm_count, playing;
static FILE *explanation;

static void play(void)
{
    subject.play(playing, explanation);
}

static void run(struct schedule *schedule)
{
    playing = schedule->algorithm;
    rbx_trace_reset(explanation != NULL);
    schedule->result = rbx_run(schedule->seed, play);
}

static struct schedule run_nth(uint64_t n)
{
    struct schedule schedule = {settings.algorithm == EVERY_ALGORITHM
                                    ? (unsigned)(n % algorithm_count)
                                    : settings.algorithm,
                                rb_random_seeded(settings.seed, n).state,
                                {0}};
    run(&schedule);
    return schedule;
}

static struct schedule shorten(struct schedule best, uint64_t next)
{
    /* A schedule that is stuck in a loop takes seconds, and few steps. */
    for (uint64_t steps = 0; steps < SHORTENING_STEPS && best.result.finding != RBX_LIVELOCK;) {
        struct schedule other = run_nth(next++);
        if (other.result.finding == RBX_LIVELOCK)
            break;
        if (other.result.finding == best.result.finding && other.result.steps < best.result.steps)
            best = other;
        steps += other.result.steps + 100;
    }
    return best;
}

/* An ID is the algorithm's name, a dash, and the schedule's seed in 16 hexadecimal digits. */
static struct schedule parse_id(const char *id)
{
    for (unsigned algorithm = 0; algorithm < algorithm_count; algorithm++) {
        size_t length = strlen(subject.algorithms[algorithm].name);
        if (strlen(id) == length + 17 && !strncmp(id, subject.algorithms[algorithm].name, length) &&
            id[length] == '-' && strspn(id + length + 1, "0123456789abcdef") == 16)
            return (struct schedule){algorithm, strtoull(id + length + 1, NULL, 16), {0}};
    }
    rb_fail(RB_EXIT_USAGE, "--replay '%.80s': expected an ID such as %s-0123456789abcdef", id,
            subject.algorithms[0].name);
}

/* Runs it again, this time with the trace on. */
static void tell_story(struct schedule *schedule, FILE *out)
{
    char *text = NULL;
    size_t size = 0;
    explanation = open_memstream(&text, &size);
    if (!explanation)
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot record the trace");
    struct schedule again = *schedule;
    run(&again);
    fclose(explanation);
    rbx_trace_print(out, settings.full_trace);
    fprintf(out, "%s\n", text);
    free(text);
    if (again.result.finding != schedule->result.finding)
        rb_warn("warning: this schedule does not repeat; the code depends on a clock, a random "
                "source or an address that the explorer does not control");
}

static enum rb_outcome outcome_of(enum rbx_finding finding)
{
    if (finding == RBX_DEADLOCK || finding == RBX_LIVELOCK)
        return RB_HUNG;
    return finding == RBX_NOTHING ? RB_OK : finding == RBX_CRASH ? RB_CRASHED : RB_CORRUPT;
}

static void report(const struct schedule *last, uint64_t count, double seconds, const char *program)
{
    bool failed = last->result.finding != RBX_NOTHING;
    bool one_algorithm = failed || settings.replay || settings.algorithm != EVERY_ALGORITHM;
    const char *algorithm = subject.algorithms[last->algorithm].name;
    char id[128];
    snprintf(id, sizeof id, "%s-%016" PRIx64, algorithm, last->seed);

    struct rb_record record = {0};
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", "Structure", subject.structure);
    rb_put_text(&record, "scheme", "Scheme", subject.scheme);
    rb_put_text(&record, "algorithm", "Algorithm", one_algorithm ? algorithm : "all");
    rb_put_count(&record, "seed", "Seed", settings.replay ? RB_NO_COUNT : (int64_t)settings.seed);
    rb_put_count(&record, "schedules", "Schedules", (int64_t)count);
    rb_put_real(&record, "schedules_per_sec", "Schedules / s",
                settings.replay ? RB_NO_REAL : round((double)count / seconds));
    rb_put_text(&record, "finding", "Finding", findings[last->result.finding].name);
    rb_put_text(&record, "detail", "Detail", failed ? last->result.detail : NULL);
    rb_put_text(&record, "replay_id", "Replay ID", failed ? id : NULL);
    rb_put_text(&record, "outcome", "Outcome", rb_outcome_name(outcome_of(last->result.finding)));
    rb_record_print(&record, settings.format);
    if (failed && settings.format == RB_TEXT)
        printf("\nTo see it again: %s --replay %s\n", program, id);
    rb_flush_output();
}

static void parse_flags(int argc, char **argv)
{
    /* clang-format off */
    const struct rb_option flags[] = {
        {'n', {"schedules"}, "N", "How many schedules to try. Default: 10000.",
         .number = &settings.schedules, .min = 1, .max = UINT64_C(1) << 40},
        {'S', {"seed"}, "S", "Each seed gives other schedules. Default: 1.",
         .number = &settings.seed, .max = INT64_MAX},
        {'x', {"algorithm"}, "NAME", "Explore this variant only. Default: each in turn.",
         .choice = &settings.algorithm, .choices = subject.algorithms},
        {0, {"replay"}, "ID", "Run the one schedule that a report named, and show its trace.",
         .text = &settings.replay},
        {0, {"prefer"}, "FINDING",
         "Search on past other findings for one of this kind, such as not-linearizable for ABA.",
         .choice = &settings.prefer, .choices = findings},
        {0, {"full-trace"}, NULL, "Show every access in the trace.", .on = &settings.full_trace},
        rb_format_option(&settings.format),
    };
    /* clang-format on */
    struct rb_options options = {
        .summary =
            "Runs small scenarios under a controlled scheduler, and reports the first use\n"
            "after free, double free, leak, deadlock, livelock or non-linearizable history."};
    rb_options_add(&options, flags, RB_LENGTH(flags));
    rb_options_parse(&options, argc, argv);
}

int main(int argc, char **argv)
{
    rb_prepare_output();
    subject = rbx_subject();
    while (subject.algorithms[algorithm_count].name)
        algorithm_count++;
    parse_flags(argc, argv);
    rbx_fibers_setup();
    rbx_catch_signals();

    struct schedule last = {0};
    uint64_t count = 0, began = rb_now_ns();
    if (settings.replay) {
        last = parse_id(settings.replay);
        run(&last);
        count++;
    }
    while (!settings.replay && count < settings.schedules) {
        struct schedule next = run_nth(count++);
        last = next.result.finding || !last.result.finding ? next : last;
        if (next.result.finding && (!settings.prefer || next.result.finding == settings.prefer))
            break;
    }
    double seconds = (double)(rb_now_ns() - began) / 1e9;

    bool failed = last.result.finding != RBX_NOTHING;
    if (failed && !settings.replay)
        last = shorten(last, count);
    if (failed || settings.replay)
        tell_story(&last, settings.format == RB_TEXT ? stdout : stderr);
    report(&last, count, seconds, argv[0]);
    return (int)rb_outcome_status(outcome_of(last.result.finding));
}
