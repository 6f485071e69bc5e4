#include "explore/page/rows.h"

#include "explore/memory/names.h"

enum { ENOUGH_ROWS = 8 }; /* beyond which only what the steps touch is drawn */

static int find(const struct rbx_rows *rows, struct rbx_row row)
{
    for (int i = 0; i < rows->count; i++)
        if (rows->list[i].block == row.block && rows->list[i].variable == row.variable)
            return i;
    return -1;
}

static struct rbx_row origin_of(const struct rbx_link *link)
{
    return (struct rbx_row){link->from, link->from ? NULL : link->address};
}

int rbx_row_from(const struct rbx_rows *rows, const struct rbx_link *link)
{
    return find(rows, origin_of(link));
}

int rbx_row_to(const struct rbx_rows *rows, const struct rbx_link *link)
{
    return find(rows, (struct rbx_row){link->to, NULL});
}

static void add(struct rbx_rows *rows, struct rbx_row row)
{
    if ((!row.block && !row.variable) || find(rows, row) >= 0 || rbx_is_schemes(row.block))
        return;
    if (rows->count < RBX_MOST_ROWS)
        rows->list[rows->count++] = row;
    else
        rows->is_partial = true;
}

static void add_those_of_steps(struct rbx_rows *rows, const struct rbx_selection *selection,
                               bool needed_only)
{
    for (size_t i = selection->count; i-- > 0;) {
        const struct rbx_entry *entry = rbx_trace_entry(selection->steps[i].place);
        const struct rbx_block *blocks[] = {entry->block, entry->links_to, entry->was_link_to};
        for (size_t n = 0; n < RB_LENGTH(blocks) && (entry->is_needed || !needed_only); n++)
            add(rows, (struct rbx_row){blocks[n], NULL});
    }
}

/* Bit j of links[i] says that row i links to row j at some step. With `grows`, it also adds the
 * blocks that are one link away from a row. */
static bool survey(struct rbx_rows *rows, const struct rbx_selection *selection, bool grows,
                   uint32_t links[RBX_MOST_ROWS])
{
    bool has_link = false;
    int known = rows->count;
    for (size_t i = 0; i < selection->count; i++) {
        const struct rbx_snapshot *snapshot = rbx_snapshot_at(selection->steps[i].place);
        for (size_t n = 0; snapshot && n < snapshot->link_count; n++) {
            const struct rbx_link *link = &snapshot->links[n];
            int from = rbx_row_from(rows, link), to = rbx_row_to(rows, link);
            if (from >= 0 && to >= 0) {
                links[from] |= RBX_BIT(to);
                has_link = true;
            } else if (grows && rows->count >= ENOUGH_ROWS) {
                rows->is_partial |= from >= 0 || to >= 0;
            } else if (grows && from >= 0 && from < known) {
                add(rows, (struct rbx_row){link->to, NULL});
            } else if (grows && to >= 0 && to < known) {
                add(rows, origin_of(link));
            }
        }
    }
    return has_link;
}

/* Of the rows that are left, the one that the fewest others link to; and of those, one that the
 * last row links to, or else the oldest. */
static int next_row(const struct rbx_rows *rows, const uint32_t *links, uint32_t left, int last)
{
    int best = -1, least = 0;
    RBX_EACH (row, left) {
        int cost = last >= 0 && links[last] & RBX_BIT(row) ? 0 : 1;
        RBX_EACH (other, left)
            cost += links[other] & RBX_BIT(row) ? 2 : 0;
        if (best < 0 || cost < least ||
            (cost == least &&
             (uintptr_t)rows->list[row].block < (uintptr_t)rows->list[best].block)) {
            best = (int)row;
            least = cost;
        }
    }
    return best;
}

void rbx_choose_rows(struct rbx_rows *rows, const struct rbx_selection *selection)
{
    uint32_t links[RBX_MOST_ROWS] = {0};
    *rows = (struct rbx_rows){0};
    add_those_of_steps(rows, selection, true);
    add_those_of_steps(rows, selection, false);
    size_t count;
    const struct rbx_block *blocks = rbx_blocks(&count);
    for (size_t i = 0; i < count && !rows->count; i++)
        add(rows, (struct rbx_row){blocks[i].is_founding ? &blocks[i] : NULL, NULL});
    for (int before = -1; before != rows->count;) {
        before = rows->count;
        survey(rows, selection, true, links);
    }
    struct rbx_rows chosen = *rows;
    uint32_t left = survey(rows, selection, false, links) ? RBX_BIT(chosen.count) - 1 : 0;
    rows->count = 0;
    for (int row = -1; left; left &= ~RBX_BIT(row)) {
        row = next_row(&chosen, links, left, row);
        rows->list[rows->count++] = chosen.list[row];
    }
}
