#include "explore/report/warning_list.h"

#include <stdlib.h>
#include <string.h>

#include "explore/engine/warnings.h"
#include "explore/report/finding_names.h"
#include "explore/search/trial.h"
#include "explore/source/source.h"
#include "program/record.h"
#include "program/text_stream.h"

enum { LINES_SIZE = 600 };

/* Of the finding in hand: its first note and its last, in an order that is always the same. */
static void name_lines(char text[LINES_SIZE])
{
    unsigned count = rbx_story.note_count;
    const char *first = rbx_line_name(rbx_line_of(count ? rbx_story.notes[0].site : 0));
    const char *last = rbx_line_name(rbx_line_of(count ? rbx_story.notes[count - 1].site : 0));
    int order = strverscmp(first, last);
    if (order)
        snprintf(text, LINES_SIZE, "%s and %s", order < 0 ? first : last, order < 0 ? last : first);
    else
        snprintf(text, LINES_SIZE, "%s", first);
}

static bool replay(const struct rbx_warning *warning)
{
    struct rbx_schedule schedule = warning->schedule;
    schedule.stop_at = warning->key;
    struct rbx_trial trial = rbx_try(schedule);
    return rbx_retrace_quietly(&trial, rbx_try) && trial.result.finding == warning->finding;
}

char *rbx_list_warnings(FILE *out, void (*take)(void))
{
    static char told[RBX_MAX_WARNINGS][LINES_SIZE];
    size_t listed = 0;
    struct rb_text_stream stream;
    if (!rbx_warnings.kinds && !rbx_warnings.settled)
        return NULL;
    FILE *json = rb_open_text(&stream);
    fputc('[', json);
    for (size_t i = 0; i < rbx_warnings.settled; i++) {
        const struct rbx_warning *warning = &rbx_warnings.list[i];
        bool repeats = replay(warning), is_new = true;
        if (repeats)
            name_lines(told[i]);
        for (size_t earlier = 0; earlier < i; earlier++)
            is_new &= rbx_warnings.list[earlier].finding != warning->finding ||
                      strcmp(told[earlier], told[i]) != 0;
        if (!is_new)
            continue;
        const char *name = rbx_findings[warning->finding].name;
        const char *detail = repeats ? rbx_story.detail : "its schedule does not repeat";
        fprintf(out, "Warning: %s%s%s: %s.\n", name, repeats ? " at " : "", told[i], detail);
        if (take && repeats)
            take();
        struct rb_record row = {0};
        rb_put_text(&row, "finding", NULL, name);
        rb_put_text(&row, "lines", NULL, repeats ? told[i] : NULL);
        rb_put_text(&row, "detail", NULL, detail);
        fputs(listed++ ? ", " : "", json);
        rb_record_write_json(&row, json);
    }
    if (rbx_warnings.settled == RBX_MAX_WARNINGS)
        fputs("There may be more warnings than these.\n", out);
    fputs(listed ? "\n" : "", out);
    fputc(']', json);
    return rb_close_text(&stream);
}
