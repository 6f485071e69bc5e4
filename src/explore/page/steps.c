#include "explore/page/steps.h"

#include <stdlib.h>
#include <string.h>

#include "explore/page/markup.h"
#include "explore/page/picture.h"
#include "explore/source/source.h"
#include "explore/story/story.h"

enum { MOST_WIDE_COLUMNS = 5, MOST_EXCERPTS = 2, LINES_AROUND = 6, LONGEST_LINE = 200 };

/* Of the grid. A gutter lies between each two threads, and a row for the panel below each step. */
static int columns[RBX_MAX_FIBERS];

static size_t row_of(size_t step)
{
    return 2 * step + 2;
}

static const struct rbx_entry *entry_of(const struct rbx_selection *selection, size_t step)
{
    return rbx_trace_entry(selection->steps[step].place);
}

static void write_heads(FILE *out, const struct rbx_selection *selection)
{
    const char *names[RBX_MAX_FIBERS] = {0};
    const struct rbx_fibers *fibers = &selection->fibers;
    for (size_t i = 0; i < selection->count; i++) {
        const struct rbx_entry *entry = entry_of(selection, i);
        names[entry->fiber] = rbx_site_thread(entry->site);
    }
    unsigned count = rbx_count(fibers);
    rbx_markup(out, "<div class=\"steps%s\" style=\"--threads:%u;--rows:%zu\">\n",
               count > MOST_WIDE_COLUMNS ? " crowded" : "", count, row_of(selection->count));
    RBX_EACH_FIBER (fiber, fibers) {
        columns[fiber] = 1;
        RBX_EACH_FIBER (other, fibers) {
            int order = strverscmp(names[other], names[fiber]);
            columns[fiber] += order < 0 || (!order && other < fiber) ? 2 : 0;
        }
        rbx_markup(out, "<div class=\"thread t%u\" style=\"--column:%d\"><b>%s</b></div>\n",
                   fiber % 6, columns[fiber], names[fiber]);
    }
}

static void write_arrow(FILE *out, const struct rbx_selection *selection, size_t store, size_t read,
                        const char *kind)
{
    if (store == RBX_NO_ENTRY)
        return;
    int from = columns[entry_of(selection, store)->fiber];
    int to = columns[entry_of(selection, read)->fiber];
    if (from != to)
        rbx_markup(
            out, "<div class=\"arrow %s %s\" style=\"grid-area:%zu/%d/%zu/%d;--lane:%zu\"></div>\n",
            kind, from < to ? "right" : "left", row_of(store), (from < to ? from : to) + 1,
            row_of(read), from < to ? to : from, store % 3);
}

static void write_source(FILE *out, struct rbx_line line, const char *lead, int around)
{
    const char *path = rbx_line_path(line);
    FILE *file = path ? fopen(path, "r") : NULL;
    char *text = NULL;
    size_t capacity = 0;
    rbx_markup(out, "<p class=\"file\">%s%s%s%s</p>\n", lead, rbx_line_name(line),
               *line.function ? ", in " : "", line.function);
    if (!file)
        return;
    fputs("<pre class=\"source\">", out);
    for (int n = 1; n <= line.number + around && getline(&text, &capacity, file) >= 0; n++) {
        if (n < line.number - around)
            continue;
        size_t length = strcspn(text, "\r\n");
        text[length < LONGEST_LINE ? length : LONGEST_LINE] = '\0';
        const char *tag = n == line.number ? "mark" : "span";
        rbx_markup(out, "<%s><i>%d</i>%s\n</%s>", tag, n, text, tag);
    }
    fputs("</pre>\n", out);
    free(text);
    fclose(file);
}

static void write_panel(FILE *out, const struct rbx_selection *selection, size_t i,
                        const struct rbx_rows *rows)
{
    const struct rbx_entry *entry = entry_of(selection, i);
    const struct rbx_snapshot *snapshot = rbx_snapshot_at(selection->steps[i].place);
    struct rbx_line lines[RBX_NOTE_LINES];
    rbx_markup(out, "<div class=\"panel\" style=\"--row:%zu\"><h3>After step %zu</h3>\n",
               row_of(i) + 1, i + 1);
    if (rows->count && snapshot)
        rbx_draw_picture(out, rows, snapshot);
    struct rbx_note note = {.site = entry->site};
    size_t count = entry->weight == RBX_HEADING ? 0 : rbx_lines_to_show(&note, lines);
    for (size_t n = 0; n < count && n < MOST_EXCERPTS; n++)
        write_source(out, lines[n], n ? "called from " : "", n ? LINES_AROUND / 2 : LINES_AROUND);
    if (!count)
        fputs("<p class=\"aside\">This step has no line of source.</p>\n", out);
    fputs("</div>\n", out);
}

static void write_step(FILE *out, const struct rbx_selection *selection, size_t i, bool is_selected)
{
    const struct rbx_shown *step = &selection->steps[i];
    const struct rbx_entry *entry = entry_of(selection, i);
    const char *kind = entry->deed == RBX_FAULT_DEED  ? " cited fault"
                       : entry->is_cited              ? " cited"
                       : entry->weight == RBX_HEADING ? " heading"
                                                      : "";
    rbx_markup(out,
               "<input type=\"radio\" name=\"step\" id=\"step-%zu\" style=\"--row:%zu\"%s>"
               "<label for=\"step-%zu\" class=\"step t%u%s\" style=\"--row:%zu;--column:%d\">"
               "<i>%zu</i> <b>%s </b>",
               i + 1, row_of(i), is_selected ? " checked" : "", i + 1, entry->fiber % 6, kind,
               row_of(i), columns[entry->fiber], i + 1, rbx_site_thread(entry->site));
    rbx_markup_sentence(out, step->text);
    rbx_markup(out, " <small>%s", rbx_place_of_step(entry, false));
    if (step->source != RBX_NO_ENTRY)
        rbx_markup(out, " <span>gets what step %zu stored</span>", step->source + 1);
    if (step->missed != RBX_NO_ENTRY)
        rbx_markup(out, " <span>misses what step %zu stored</span>", step->missed + 1);
    fputs("</small></label>\n", out);
}

/* The last that the opening lines speak of. */
static size_t first_selected(const struct rbx_selection *selection)
{
    for (size_t i = selection->count; i-- > 0;)
        if (entry_of(selection, i)->is_cited)
            return i;
    return selection->count - 1;
}

void rbx_write_steps(FILE *out, const struct rbx_selection *selection)
{
    struct rbx_rows rows;
    rbx_choose_rows(&rows, selection);
    write_heads(out, selection);
    size_t selected = first_selected(selection);
    for (size_t i = 0; i < selection->count; i++) {
        write_arrow(out, selection, selection->steps[i].source, i, "gets");
        write_arrow(out, selection, selection->steps[i].missed, i, "misses");
        write_step(out, selection, i, i == selected);
        write_panel(out, selection, i, &rows);
    }
    fputs("</div>\n", out);
}
