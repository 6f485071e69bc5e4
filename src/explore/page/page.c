#include "explore/page/page.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "explore/page/bars.h"
#include "explore/page/markup.h"
#include "explore/page/steps.h"
#include "explore/source/source.h"
#include "explore/story/story.h"
#include "sync/fail.h"

#define EMBED(name, file)                                                                          \
    ".pushsection .rodata\n" name ": .incbin \"" file "\"\n.byte 0\n.popsection\n"

__asm__(EMBED("rbx_page_style", "src/explore/page/page.css")
            EMBED("rbx_page_script", "src/explore/page/page.js"));
extern RBX_DIRECT const char rbx_page_style[], rbx_page_script[];

const char *rbx_check_page_path(const char *path)
{
    bool is_new = access(path, F_OK) != 0;
    int file = open(path, O_WRONLY | O_CREAT | O_NONBLOCK, 0666);
    if (file < 0)
        rb_fail(RB_EXIT_USAGE, "--html '%s': cannot write it: %s", path, strerror(errno));
    close(file);
    static char full[PATH_MAX];
    if (!realpath(path, full))
        return path;
    if (is_new)
        unlink(full);
    return full;
}

static void write_head(FILE *out, const struct rbx_page *page)
{
    rbx_markup(out,
               "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
               "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
               "<title>%s: %s</title>\n",
               rbx_title_of(page->selection ? rbx_result.finding : RBX_NOTHING), page->subject);
    fprintf(out, "<style>\n%s</style>\n</head>\n<body>\n", rbx_page_style);
    rbx_markup(out, "<p class=\"aside\">%s</p>\n<h1>%s</h1>\n", page->subject,
               rbx_title_of(page->selection ? rbx_result.finding : RBX_NOTHING));
}

static void write_note(FILE *out, const struct rbx_note *note,
                       const struct rbx_selection *selection)
{
    struct rbx_line lines[RBX_NOTE_LINES];
    rbx_markup(out, "<li><b>%s</b> ", rbx_site_thread(note->site));
    rbx_markup_sentence(out, note->text);
    for (size_t i = selection->count; i-- > 0;) {
        const struct rbx_entry *entry = rbx_trace_entry(selection->steps[i].place);
        if (entry->is_cited && entry->site == note->site) {
            rbx_markup(out, " (<label for=\"step-%zu\">step %zu</label>)", i + 1, i + 1);
            break;
        }
    }
    for (size_t i = 0, count = rbx_lines_to_show(note, lines); i < count && i < 2; i++) {
        const char *text = rbx_line_text(lines[i]);
        rbx_markup(out, "\n<div><small>%s%s</small> <code>%s</code></div>", i ? "from " : "",
                   rbx_line_name(lines[i]), text ? text : "");
    }
    fputs("</li>\n", out);
}

static void write_story(FILE *out, const struct rbx_page *page)
{
    const struct rbx_selection *selection = page->selection;
    if (rbx_result.finding) {
        fputs("<p class=\"detail\">", out);
        rbx_markup_sentence(out, rbx_story.detail);
        fputs(".</p>\n<ul class=\"notes\">\n", out);
        for (unsigned i = 0; i < rbx_story.note_count; i++)
            write_note(out, &rbx_story.notes[i], selection);
        fputs("</ul>\n", out);
    }
    if (rbx_result.finding == RBX_NOT_LINEARIZABLE)
        rbx_write_bars(out);
    if (*page->explanation)
        rbx_markup(out, "<pre>%s</pre>\n", page->explanation);
    if (selection->count) {
        rbx_markup(out,
                   "<h2>The schedule</h2>\n<p>Time runs down. Choose a step, or use the arrow "
                   "keys<noscript> after Tab</noscript>. Shaded steps are those that the failure "
                   "depends on most.%s</p>\n",
                   selection->left_out || selection->is_cut
                       ? " Steps that matter less are left out."
                       : "");
        rbx_write_steps(out, selection);
    }
    rbx_markup(out, "<p class=\"aside\">To see it again: <code>%s</code></p>\n", page->replay);
    fprintf(out, "<script>\n%s</script>\n", rbx_page_script);
}

void rbx_write_page(const char *path, const struct rbx_page *page)
{
    FILE *out = fopen(path, "w");
    if (out) {
        write_head(out, page);
        if (page->selection)
            write_story(out, page);
        else
            rbx_markup(out, "<p>None of %zu schedules fails.</p>\n", (size_t)page->schedules);
        fputs("</body>\n</html>\n", out);
    }
    if (!out || (ferror(out) | fclose(out)))
        rb_fail(RB_EXIT_RESOURCE, "--html '%s': cannot write it: %s", path, strerror(errno));
}
