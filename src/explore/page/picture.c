#include "explore/page/picture.h"

#include <string.h>

#include "explore/memory/names.h"
#include "explore/page/markup.h"
#include "explore/page/standing.h"

enum {
    WIDTH = 410,
    LEFT = 132,
    BOX_WIDTH = 170,
    BOX_HEIGHT = 32,
    PITCH = 50,
    TOP = 3,
    LONGEST_NAME = 26,
    MIDDLE = LEFT + BOX_WIDTH / 2,
    RIGHT = LEFT + BOX_WIDTH,
};

static const char *thread_of(unsigned fiber)
{
    for (size_t n = rbx_extent.end; n-- > rbx_extent.first;)
        if (rbx_trace_entry(n)->fiber == fiber)
            return rbx_site_thread(rbx_trace_entry(n)->site);
    return "";
}

static void draw_holders(FILE *out, struct rbx_standing standing, int top)
{
    RBX_EACH_FIBER (fiber, &standing.lockers)
        rbx_add(&standing.holders, fiber);
    int y = top + BOX_HEIGHT / 2 + 10 - 6 * (int)rbx_count(&standing.holders);
    RBX_EACH_FIBER (fiber, &standing.holders) {
        rbx_markup(out, "<text class=\"holder t%u\" x=\"%d\" y=\"%d\">%s %s</text>", fiber % 6,
                   LEFT - 6, y, thread_of(fiber),
                   rbx_has(&standing.lockers, fiber) ? "has locked" : "holds");
        y += 12;
    }
}

static void draw_box(FILE *out, const char *name, const char *state, bool is_touched, int top)
{
    char shown[LONGEST_NAME + 4];
    snprintf(shown, sizeof shown, "%.*s%s", LONGEST_NAME, name,
             strlen(name) > LONGEST_NAME ? "..." : "");
    rbx_markup(out,
               "<g class=\"node %s%s\"><rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" "
               "rx=\"5\"/><text x=\"%d\" y=\"%d\">%s</text>",
               state, is_touched ? " touched" : "", LEFT, top, BOX_WIDTH, BOX_HEIGHT, MIDDLE,
               top + (*state ? 14 : 20), shown);
    if (*state)
        rbx_markup(out, "<text class=\"state\" x=\"%d\" y=\"%d\">%s</text>", MIDDLE, top + 27,
                   state);
    fputs("</g>\n", out);
}

static void draw_row(FILE *out, struct rbx_row row, const struct rbx_snapshot *snapshot, int top)
{
    const struct rbx_entry *entry = rbx_trace_entry(snapshot->place);
    if (!row.block) {
        char name[200], *end = name;
        for (const char *from = rbx_name_of(row.variable, sizeof(void *)); *from; from++)
            if (*from != '`')
                *end++ = *from;
        *end = '\0';
        draw_box(out, name, "", entry->address == row.variable, top);
        return;
    }
    struct rbx_standing standing = rbx_standing_of(row.block, snapshot);
    if (!standing.exists)
        return;
    const char *state = standing.is_freed     ? "freed"
                        : standing.is_retired ? "retired"
                        : standing.is_marked  ? "marked"
                                              : "";
    draw_box(out, rbx_block_name(row.block), state, entry->block == row.block, top);
    draw_holders(out, standing, top);
}

/* It goes straight down to the next row, and round the right to any other. */
static void draw_link(FILE *out, int from, int to, const char *field, bool is_written)
{
    const char *style = is_written ? " written" : "";
    int top = TOP + from * PITCH, distance = to > from ? to - from : from - to;
    if (to == from + 1) {
        rbx_markup(out,
                   "<g class=\"link%s\"><path d=\"M%d %dv%d m-4 -6l4 6l4 -6\"/>"
                   "<text x=\"%d\" y=\"%d\">%s</text></g>\n",
                   style, MIDDLE, top + BOX_HEIGHT, PITCH - BOX_HEIGHT - 1, MIDDLE + 8,
                   top + BOX_HEIGHT + 12, field);
        return;
    }
    int reach = 22 + 7 * distance, start = top + 23, end = TOP + to * PITCH + 9;
    rbx_markup(out,
               "<g class=\"link%s\"><path d=\"M%d %dC%d %d %d %d %d %d m7 -4l-7 4l7 4\"/>"
               "<text x=\"%d\" y=\"%d\">%s</text></g>\n",
               style, RIGHT, start, RIGHT + reach, start, RIGHT + reach, end, RIGHT + 1, end,
               RIGHT + 3 * reach / 4 + 3, (start + end) / 2 + 3, field);
}

static const char *field_of(const struct rbx_link *link)
{
    const struct rbx_block *block = link->from;
    return block ? rbx_field_name(block, (size_t)((char *)link->address - block->start), 8) : "";
}

/* Several links between the same two nodes are one arrow. */
static void draw_links(FILE *out, const struct rbx_rows *rows, const struct rbx_snapshot *snapshot)
{
    const struct rbx_entry *entry = rbx_trace_entry(snapshot->place);
    struct arrow {
        bool exists, is_written;
        char fields[24];
    } arrows[RBX_MOST_ROWS][RBX_MOST_ROWS] = {0};
    for (size_t i = 0; i < snapshot->link_count; i++) {
        const struct rbx_link *link = &snapshot->links[i];
        int from = rbx_row_from(rows, link), to = rbx_row_to(rows, link);
        if (from < 0 || to < 0 || (rbx_is_free(entry) && entry->block == link->from))
            continue;
        struct arrow *arrow = &arrows[from][to];
        size_t used = strlen(arrow->fields);
        const char *field = field_of(link);
        if (used + strlen(field) + 2 < sizeof arrow->fields && *field)
            sprintf(arrow->fields + used, "%s%s", used ? ", " : "", field);
        arrow->exists = true;
        arrow->is_written |= rbx_is_write(entry) && link->address == entry->address;
    }
    for (int from = 0; from < rows->count; from++)
        for (int to = 0; to < rows->count; to++)
            if (arrows[from][to].exists)
                draw_link(out, from, to, arrows[from][to].fields, arrows[from][to].is_written);
}

void rbx_draw_picture(FILE *out, const struct rbx_rows *rows, const struct rbx_snapshot *snapshot)
{
    rbx_markup(out,
               "<svg viewBox=\"0 0 %d %d\" role=\"img\" "
               "aria-label=\"The nodes and their links after this step\">\n",
               WIDTH, 2 * TOP + (rows->count - 1) * PITCH + BOX_HEIGHT);
    for (int i = 0; i < rows->count; i++)
        draw_row(out, rows->list[i], snapshot, TOP + i * PITCH);
    draw_links(out, rows, snapshot);
    fputs("</svg>\n", out);
    if (rows->is_partial)
        fputs("<p class=\"aside\">Nodes further away are not drawn.</p>\n", out);
}
