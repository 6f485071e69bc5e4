#include "explore/report/weaken.h"

#include <stdlib.h>

#include "explore/report/finding_names.h"
#include "explore/runtime/orders.h"
#include "explore/search/replay_id.h"
#include "explore/search/shrink.h"
#include "explore/search/time_limit.h"
#include "explore/source/source.h"
#include "program/record.h"
#include "program/text_stream.h"

static const char *const order_names[] = {"relaxed", "consume", "acquire",
                                          "release", "acq_rel", "seq_cst"};
static const char *const use_names[] = {"load",        "store", "update",    "swap",
                                        "failed swap", "fence", "membarrier"};

/* Returns how many there are. */
static unsigned steps_down(const struct rbx_ordering *ordering, enum rbx_order weaker[2])
{
    bool only_reads = ordering->use == RBX_IN_LOAD || ordering->use == RBX_IN_FAILED_SWAP;
    weaker[0] = RBX_RELAXED;
    if (ordering->order == RBX_SEQ_CST && ordering->use != RBX_IN_MEMBARRIER)
        weaker[0] = only_reads                      ? RBX_ACQUIRE
                    : ordering->use == RBX_IN_STORE ? RBX_RELEASE
                                                    : RBX_ACQ_REL;
    if (ordering->order != RBX_ACQ_REL)
        return 1;
    weaker[0] = RBX_ACQUIRE;
    weaker[1] = RBX_RELEASE;
    return 2;
}

static int by_line(const void *left, const void *right)
{
    const struct rbx_ordering *a = left, *b = right;
    int order = strcmp(basename(a->line.file), basename(b->line.file));
    order = order ? order : a->line.number - b->line.number;
    order = order ? order : a->line.column - b->line.column;
    return order ? order : (int)a->use - (int)b->use;
}

static const char *verdict_of(const struct rbx_search_result *found)
{
    if (found->last.result.finding)
        return found->last.result.finding == RBX_UNSUPPORTED ? "cannot tell" : "needed";
    return found->complete ? "not needed" : "no failure found";
}

static void try_one(struct rbx_search search, const struct rb_choice *algorithms,
                    const struct rbx_ordering *ordering, enum rbx_order weaker, FILE *out,
                    FILE *json)
{
    search.first.weakened = ordering->name | weaker;
    struct rbx_search_result found = rbx_search(&search);
    enum rbx_finding finding = found.last.result.finding;
    if (finding)
        found.last = rbx_shrink(found.last);
    const char *id = finding ? rbx_format_id(&found.last.schedule, algorithms) : NULL;
    bool vanishes = weaker == RBX_RELAXED && ordering->use >= RBX_IN_FENCE;
    const char *tried = vanishes ? "nothing" : order_names[weaker];

    struct rb_record row = {0};
    rb_put_text(&row, "line", NULL, rbx_line_name(ordering->line));
    rb_put_text(&row, "access", NULL, use_names[ordering->use]);
    rb_put_text(&row, "order", NULL, order_names[ordering->order]);
    rb_put_text(&row, "tried", NULL, tried);
    rb_put_text(&row, "verdict", NULL, verdict_of(&found));
    rb_put_text(&row, "finding", NULL, finding ? rbx_findings[finding].name : NULL);
    rb_put_text(&row, "replay_id", NULL, id);
    rb_record_write_json(&row, json);
    if (!out)
        return;
    fprintf(out, "%-26s %-12s %-8s %-8s %s", rbx_line_name(ordering->line),
            use_names[ordering->use], order_names[ordering->order], tried, verdict_of(&found));
    if (finding)
        fprintf(out, ": %s, --replay %s", rbx_findings[finding].name, id);
    fputc('\n', out);
    fflush(out);
}

char *rbx_weaken(struct rbx_search search, const struct rb_choice *algorithms, FILE *out)
{
    size_t count;
    const struct rbx_ordering *met = rbx_orderings(&count);
    struct rbx_ordering *orderings =
        memcpy(rb_malloc(count * sizeof *met), met, count * sizeof *met);
    qsort(orderings, count, sizeof *orderings, by_line);
    if (out && count)
        fprintf(out, "%-26s %-12s %-8s %-8s %s\n", "line", "access", "order", "tried",
                "the order is");
    else if (out)
        fputs("The code reached no atomic access or fence that could be weaker.\n", out);

    struct rb_text_stream rows;
    FILE *json = rb_open_text(&rows);
    const char *separator = "";
    fputc('[', json);
    search.tries_to_prove = false;
    rbx_show_progress(false);
    for (size_t i = 0; i < count; i++) {
        enum rbx_order weaker[2];
        for (unsigned n = 0, steps = steps_down(&orderings[i], weaker); n < steps; n++) {
            fputs(separator, json);
            separator = ", ";
            try_one(search, algorithms, &orderings[i], weaker[n], out, json);
        }
    }
    fputc(']', json);
    if (out)
        fputs("\nEach was weakened alone: two that are not needed may not both be spared.\n\n",
              out);
    free(orderings);
    return rb_close_text(&rows);
}
