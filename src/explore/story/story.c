#include "explore/story/story.h"

#include <limits.h>
#include <string.h>

#include "explore/source/source.h"

enum { TEXT_COLUMN = 58 };

const char *rbx_title_of(enum rbx_finding finding)
{
    static const char *const titles[] = {
        [RBX_NOTHING] = "No finding",
        [RBX_USE_AFTER_FREE] = "Use after free",
        [RBX_DOUBLE_FREE] = "Double free",
        [RBX_LEAK] = "Leak",
        [RBX_DEADLOCK] = "Deadlock",
        [RBX_LIVELOCK] = "Livelock",
        [RBX_NOT_LINEARIZABLE] = "Wrong result",
        [RBX_CORRUPT] = "Corruption",
        [RBX_CRASH] = "Crash",
        [RBX_DATA_RACE] = "Data race",
        [RBX_ASSERTION] = "Failure",
        [RBX_UNINITIALISED] = "Uninitialised memory",
        [RBX_USE_AFTER_RETURN] = "Use after return",
        [RBX_UNSUPPORTED] = "Unsupported, so neither a pass nor a failure",
    };
    return titles[finding];
}

struct rbx_line rbx_line_of_finding(void)
{
    rbx_site site = rbx_story.note_count ? rbx_story.notes[0].site : 0;
    for (size_t n = rbx_trace_extent().first; n < rbx_trace_extent().end; n++)
        site = rbx_trace_entry(n)->deed == RBX_FAULT_DEED ? rbx_trace_entry(n)->site : site;
    return rbx_line_of(site);
}

/* The line of ours that a step is in, if that is where to look. */
static struct rbx_line inner_line(struct rbx_spot spot, bool is_full)
{
    if (spot.scheme.file && (is_full || rbx_story.scheme_at_fault || !spot.user.file))
        return spot.scheme;
    return spot.user.file ? (struct rbx_line){0} : spot.support;
}

size_t rbx_lines_to_show(const struct rbx_note *note, struct rbx_line lines[RBX_NOTE_LINES])
{
    struct rbx_spot spot = rbx_spot_of(note->site);
    uint32_t authors = RBX_BIT(RBX_USER);
    if (note->is_of_instruction || rbx_story.scheme_at_fault || !spot.user.file)
        authors |= RBX_BIT(RBX_SCHEME_CODE);
    if (note->is_of_instruction || (!spot.user.file && !spot.scheme.file))
        authors |= RBX_BIT(RBX_SUPPORT);
    struct rbx_line calls[RBX_CALL_DEPTH];
    size_t depth =
        rbx_calls_at(note->site, authors | RBX_BIT(RBX_SUPPORT), calls, RB_LENGTH(calls));
    size_t count = 0;
    for (size_t i = 0; i < depth && count < RBX_NOTE_LINES; i++) {
        /* A scheme may be called back from what it is built on. */
        bool is_between = count && i + 1 < depth && rbx_author_of(calls[i].file) == RBX_SUPPORT &&
                          !strstr(calls[i].file, "/reclaim.h") && rbx_story.scheme_at_fault;
        if (is_between || authors & RBX_BIT(rbx_author_of(calls[i].file)))
            lines[count++] = calls[i];
    }
    return count;
}

const char *rbx_place_of_step(const struct rbx_entry *entry, bool is_full)
{
    static char text[2 * (NAME_MAX + 20)];
    struct rbx_spot spot = rbx_spot_of(entry->site);
    struct rbx_line inner = inner_line(spot, is_full);
    snprintf(text, sizeof text, "%s%s%s", spot.user.file ? rbx_line_name(spot.user) : "",
             spot.user.file && inner.file ? " > " : "", inner.file ? rbx_line_name(inner) : "");
    return entry->weight == RBX_HEADING ? "" : text;
}

static void print_place(FILE *out, struct rbx_line line)
{
    fputs(rbx_line_name(line), out);
    if (line.file && *line.function && !strchr(line.function, '(') && strlen(line.function) < 40)
        fprintf(out, ", in %s()", line.function);
}

static void print_line(FILE *out, const char *lead, struct rbx_line line)
{
    fprintf(out, "      %s", lead);
    print_place(out, line);
    const char *text = rbx_line_text(line);
    fprintf(out, "%s%s\n", text ? ":  " : "", text ? text : "");
}

/* The outer calls share one line. */
static void print_note(FILE *out, const struct rbx_note *note)
{
    struct rbx_line header = rbx_spot_of(note->site).header, lines[RBX_NOTE_LINES] = {0};
    fprintf(out, "  %s %s\n", rbx_site_thread(note->site), note->text);
    if (header.file && rbx_result.finding == RBX_UNSUPPORTED)
        print_line(out, "inside ", header);
    size_t count = rbx_lines_to_show(note, lines);
    print_line(out, "", lines[0]);
    if (count > 1)
        print_line(out, "from ", lines[1]);
    for (size_t i = 2; i < count; i++) {
        fputs(i == 2 ? "      from " : "; ", out);
        print_place(out, lines[i]);
    }
    fputs(count > 2 ? "\n" : "", out);
}

static void print_steps(FILE *out, const struct rbx_selection *selection)
{
    if (selection->is_cut)
        fputs("  (earlier steps are left out)\n", out);
    for (size_t i = 0; i < selection->count; i++) {
        const struct rbx_shown *step = &selection->steps[i];
        const struct rbx_entry *entry = rbx_trace_entry(step->place);
        if (entry->weight == RBX_HEADING)
            fprintf(out, "  %-9s %s\n", rbx_site_thread(entry->site), step->text);
        else
            fprintf(out, "  %-9s   %-*s %s\n", rbx_site_thread(entry->site), TEXT_COLUMN,
                    step->text, rbx_place_of_step(entry, selection->is_full));
    }
    if (selection->left_out)
        fputs("  (steps that matter less are left out; --full-trace shows them)\n", out);
}

void rbx_print_story(FILE *out, const struct rbx_selection *selection)
{
    if (rbx_result.finding) {
        fprintf(out, "%s: %s.\n\n", rbx_title_of(rbx_result.finding), rbx_story.detail);
        for (unsigned i = 0; i < rbx_story.note_count; i++)
            print_note(out, &rbx_story.notes[i]);
    }
    if (rbx_result.finding == RBX_UNSUPPORTED && !selection->is_full)
        return;
    fprintf(out, "%sThe schedule:\n", rbx_story.note_count ? "\n" : "");
    print_steps(out, selection);
}
