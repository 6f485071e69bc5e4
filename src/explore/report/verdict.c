#include "explore/report/verdict.h"

#include <inttypes.h>
#include <limits.h>
#include <stdlib.h>

#include "explore/engine/scheduler.h"
#include "explore/memory/plain.h"
#include "explore/page/page.h"
#include "explore/page/snapshots.h"
#include "explore/report/finding_names.h"
#include "explore/report/junit.h"
#include "explore/report/sarif.h"
#include "explore/report/warning_list.h"
#include "explore/runtime/files.h"
#include "explore/runtime/outcomes.h"
#include "explore/search/replay_id.h"
#include "explore/source/source.h"
#include "explore/story/diagnosis.h"
#include "explore/story/story.h"
#include "program/text_stream.h"

static enum rb_outcome outcome_of(enum rbx_finding finding)
{
    switch (finding) {
    case RBX_NOTHING:
        return RB_OK;
    case RBX_DEADLOCK:
    case RBX_LIVELOCK:
        return RB_HUNG;
    case RBX_CRASH:
        return RB_CRASHED;
    case RBX_UNSUPPORTED:
        return RB_UNSUPPORTED;
    default:
        return RB_CORRUPT;
    }
}

/* What is said of the last schedule. The caller frees the texts. */
struct account {
    const struct rbx_selection *selection;
    char *explanation, *story;
};

/* To run it again would take as long again. */
static void tell_without_trace(const struct rbx_verdict *verdict)
{
    rbx_trace_reset(false, 0);
    rbx_findings_reset();
    rbx_found_afterwards(RBX_UNSUPPORTED, "%s", verdict->detail);
}

static void trace(const struct rbx_verdict *verdict, const struct rbx_causes *causes, bool is_full,
                  struct account *account)
{
    struct rb_text_stream stream;
    FILE *explanation = rb_open_text(&stream);
    if (verdict->found.last.result.ran_out_of_time)
        tell_without_trace(verdict);
    else if (!rbx_retrace(&verdict->found.last, explanation) && !account->selection)
        rb_warn("warning: this schedule does not repeat; the code depends on a clock, a random "
                "source or an address that the explorer does not control");
    if (verdict->subject->conclude)
        verdict->subject->conclude();
    rbx_print_output(explanation);
    free(account->explanation);
    account->explanation = rb_close_text(&stream);
    rbx_diagnose(causes);
    account->selection = rbx_select_steps(is_full);
}

/* For a page it runs once more, as only now is it known at which steps to look at the heap. */
static struct account give_account(const struct rbx_verdict *verdict)
{
    struct account account = {0};
    struct rbx_causes causes;
    struct rb_text_stream stream;
    rbx_find_causes(&verdict->found.last, &causes);
    trace(verdict, &causes, verdict->full_trace, &account);
    FILE *story = rb_open_text(&stream);
    rbx_print_story(story, account.selection);
    fprintf(story, "%s%s\n", *account.explanation ? "\n" : "", account.explanation);
    account.story = rb_close_text(&stream);
    if (verdict->page) {
        rbx_plan_snapshots(rbx_select_steps(false));
        trace(verdict, &causes, false, &account);
    }
    return account;
}

/* The line of the first note, or NULL. */
static const char *location(void)
{
    struct rbx_line line = rbx_line_of(rbx_story.note_count ? rbx_story.notes[0].site : 0);
    return line.file ? rbx_line_name(line) : NULL;
}

static void warn_of_volatile(void)
{
    struct rbx_line lines[RBX_MAX_INLINED] = {0};
    if (!rbx_shared_volatile())
        return;
    rbx_lines_of_call(rbx_shared_volatile(), lines);
    rb_warn("warning: %s: threads share a volatile variable, which C does not allow; it was taken "
            "for a relaxed atomic, and orders nothing",
            rbx_line_name(lines[0]));
}

/* NULL unless the search was of one scenario. The caller frees it. */
static char *describe_scenario(const struct rbx_verdict *verdict)
{
    if (!verdict->exhaustive || !verdict->subject->describe)
        return NULL;
    struct rb_text_stream stream;
    verdict->subject->describe(rb_open_text(&stream));
    return rb_close_text(&stream);
}

static void put_coverage(struct rb_record *record, const struct rbx_verdict *verdict)
{
    static char words[200];
    const struct rbx_search_result *found = &verdict->found;
    snprintf(words, sizeof words, found->complete ? "complete" : "not complete: %s",
             found->gap ? found->gap : "it stopped at the finding");
    rb_put_bool(record, "complete", NULL, found->complete);
    bool is_told = verdict->exhaustive || found->complete;
    rb_put_text(record, "search", "Search", is_told ? words : NULL);
    rb_put_count(record, "executions", "Executions",
                 is_told ? (int64_t)found->executions : RB_NO_COUNT);
}

/* The caller frees it. */
static char *replay_command(const struct rbx_verdict *verdict, const char *id)
{
    struct rb_text_stream stream;
    FILE *out = rb_open_text(&stream);
    if (verdict->subject->print_replay)
        verdict->subject->print_replay(out, id);
    else
        fprintf(out, "%s --replay %s", verdict->program, id);
    return rb_close_text(&stream);
}

/* Why a pass says less than it may seem to; or NULL. */
static const char *note_on(const struct rbx_verdict *verdict)
{
    static char text[200];
    const struct rbx_search_result *found = &verdict->found;
    if (!verdict->subject->has_scenarios && rbx_most_threads == 1)
        return RBX_ONE_THREAD;
    if (found->last.result.finding || verdict->seed == RB_NO_COUNT)
        return NULL;
    if (!found->executions && !found->stopped_by)
        return "no schedule ran to its end: an assumption or --unroll cut off every one";
    if (verdict->exhaustive || !found->stopped_by)
        return NULL;
    snprintf(text, sizeof text, "only %" PRIu64 " schedule%s tried, as %s", found->schedules,
             found->schedules == 1 ? " was" : "s were", found->stopped_by);
    return text;
}

static void print_record(const struct rbx_verdict *verdict, const char *id, const char *warnings)
{
    const struct rbx_subject *subject = verdict->subject;
    const struct rbx_schedule *schedule = &verdict->found.last.schedule;
    enum rbx_finding finding = verdict->found.last.result.finding;
    bool is_replay = verdict->seed == RB_NO_COUNT;
    const char *where = finding ? location() : NULL;
    const char *algorithm =
        verdict->all_algorithms && !finding ? "all" : subject->algorithms[schedule->algorithm].name;
    char detail[sizeof rbx_story.detail + 300], *scenario = describe_scenario(verdict),
                                                *outcomes = rbx_outcomes_as_json();
    snprintf(detail, sizeof detail, where && finding == RBX_UNSUPPORTED ? "%s, at %s" : "%s",
             rbx_story.detail, where);

    struct rb_record record = {0};
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", "Structure", subject->structure);
    rb_put_text(&record, "scheme", "Scheme", subject->scheme);
    rb_put_text(&record, "algorithm", "Algorithm", subject->has_scenarios ? algorithm : NULL);
    rb_put_count(&record, "seed", "Seed", verdict->seed);
    rb_put_count(&record, "schedules", "Schedules", (int64_t)verdict->found.schedules);
    rb_put_real(&record, "schedules_per_sec", "Schedules / s",
                is_replay ? RB_NO_REAL
                          : round((double)verdict->found.schedules / verdict->seconds));
    rb_put_text(&record, "finding", "Finding", rbx_findings[finding].name);
    rb_put_text(&record, "detail", "Detail", finding ? detail : NULL);
    rb_put_text(&record, "replay_id", "Replay ID", finding ? id : NULL);
    rb_put_text(&record, "outcome", "Outcome", rb_outcome_name(outcome_of(finding)));
    rb_put_text(&record, "model", "Model", rbx_models[schedule->model].name);
    rb_put_text(&record, "scenario", "Scenario", scenario);
    put_coverage(&record, verdict);
    rb_put_json(&record, "outcomes", outcomes);
    rb_put_json(&record, "weakenings", verdict->weakenings);
    char kinds[200] = "";
    RBX_EACH (kind, verdict->kinds)
        snprintf(kinds + strlen(kinds), sizeof kinds - strlen(kinds), "%s%s", *kinds ? " " : "",
                 rbx_findings[kind].name);
    rb_put_text(&record, "findings", "All findings", *kinds ? kinds : NULL);
    rb_put_text(&record, "note", "Note", note_on(verdict));
    rb_put_json(&record, "warnings", warnings);
    rb_record_print(&record, verdict->format);
    free(scenario);
    free(outcomes);
}

static void name_subject(const struct rbx_subject *subject, char name[NAME_MAX])
{
    struct rbx_line lines[RBX_MAX_INLINED];
    size_t count = subject->body ? rbx_lines_of_call((const char *)subject->body + 1, lines) : 0;
    if (subject->structure)
        snprintf(name, NAME_MAX, subject->scheme ? "%s under %s" : "%s", subject->structure,
                 subject->scheme);
    else
        snprintf(name, NAME_MAX, "%s", count ? basename(lines[count - 1].file) : "the program");
}

int rbx_report(const struct rbx_verdict *verdict)
{
    const struct rbx_subject *subject = verdict->subject;
    enum rbx_finding finding = verdict->found.last.result.finding;
    struct rb_text_stream listed;
    char *warnings = rbx_list_warnings(rb_open_text(&listed),
                                       verdict->format == RBX_SARIF ? rbx_add_sarif_warning : NULL);
    char *lines = rb_close_text(&listed), name[NAME_MAX] = "";
    struct account account = {0};
    if (finding || verdict->seed == RB_NO_COUNT)
        account = give_account(verdict);
    fprintf(verdict->format == RB_TEXT ? stdout : stderr, "%s%s",
            account.story ? account.story : "", lines);
    const char *id = rbx_format_id(&verdict->found.last.schedule, subject->algorithms);
    char *replay = replay_command(verdict, id);
    if (verdict->page || verdict->format == RBX_JUNIT)
        name_subject(subject, name);

    if (verdict->format == RBX_JUNIT) {
        rbx_print_junit(
            &(struct rbx_test_case){name, verdict->seconds, finding ? account.story : NULL, lines});
    } else if (verdict->format == RBX_SARIF) {
        if (finding)
            rbx_add_sarif_finding(account.selection, id);
        rbx_print_sarif();
    } else {
        print_record(verdict, id, warnings);
    }
    if (finding && verdict->format == RB_TEXT)
        printf("\n%sTo see it again: %s\n",
               verdict->page ? "" : "For a picture, add --html FILE.\n", replay);
    rb_flush_output();
    if (verdict->page)
        rbx_write_page(verdict->page,
                       &(struct rbx_page){name, account.selection, account.explanation, replay,
                                          verdict->found.schedules});
    warn_of_volatile();
    free(account.explanation);
    free(account.story);
    free(replay);
    free(lines);
    free(warnings);
    return (int)rb_outcome_status(outcome_of(finding));
}
