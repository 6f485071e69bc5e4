#include "explore/engine/finding.h"

#include <stdarg.h>
#include <stdio.h>

#include "explore/engine/schedule.h"

struct rbx_result rbx_result;
struct rbx_story rbx_story;
uint64_t rbx_discoveries;

/* The notes are those of a tolerated race. */
static bool notes_are_old;

void rbx_findings_reset(void)
{
    rbx_result = (struct rbx_result){0};
    rbx_story.note_count = 0;
    rbx_story.block = NULL;
    rbx_story.unordered = rbx_story.culprit = 0;
    rbx_story.scheme_at_fault = notes_are_old = false;
}

static void drop_old_notes(void)
{
    if (notes_are_old && rbx_inside_fiber())
        rbx_story.note_count = 0;
    notes_are_old = false;
}

void rbx_note(rbx_site site, const char *format, ...)
{
    drop_old_notes();
    if (!site || rbx_story.note_count == RBX_MAX_NOTES)
        return;
    struct rbx_note *note = &rbx_story.notes[rbx_story.note_count++];
    *note = (struct rbx_note){.site = site};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(note->text, sizeof note->text, format, arguments);
    va_end(arguments);
}

static void record(enum rbx_finding finding, const char *format, va_list arguments)
{
    drop_old_notes();
    vsnprintf(rbx_story.detail, sizeof rbx_story.detail, format, arguments);
    rbx_story.last_step = rbx_result.steps;
    rbx_story.last_fiber = rbx_self();
    if (finding != RBX_LIVELOCK)
        rbx_result.last_busy_step = rbx_result.steps;
    rbx_result.finding = finding;
    rbx_result.abandoned = false;
}

void rbx_found(enum rbx_finding finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record(finding, format, arguments);
    va_end(arguments);
    rbx_fibers_end();
}

void rbx_found_afterwards(enum rbx_finding finding, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record(finding, format, arguments);
    va_end(arguments);
}

void rbx_found_race(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    record(RBX_DATA_RACE, format, arguments);
    va_end(arguments);
    rbx_result.raced = notes_are_old = true;
    if (!rbx_schedule.tolerate_races)
        rbx_fibers_end();
}

void rbx_unsupported(const char *format, ...)
{
    char what[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    rbx_note(rbx_here(), "gets there");
    rbx_found(RBX_UNSUPPORTED, "the code %s", what);
}

void rbx_abandon(void)
{
    rbx_result.abandoned = true;
    rbx_fibers_end();
}
