/* The blocks that the pictures show, in an order in which most links point down. */
#ifndef RB_EXPLORE_PAGE_ROWS_H
#define RB_EXPLORE_PAGE_ROWS_H

#include "explore/page/snapshots.h"

enum { RBX_MOST_ROWS = 12 };

/* It is of a block, or else of a static variable. */
struct rbx_row {
    const struct rbx_block *block;
    const void *variable;
};

struct rbx_rows {
    int count;
    bool is_partial; /* some blocks that these link to are left out */
    struct rbx_row list[RBX_MOST_ROWS];
};

/* It chooses none if the steps have nothing to do with links. */
void rbx_choose_rows(struct rbx_rows *rows, const struct rbx_selection *selection);

/* The rows at a link's two ends, or -1. */
int rbx_row_from(const struct rbx_rows *rows, const struct rbx_link *link);
int rbx_row_to(const struct rbx_rows *rows, const struct rbx_link *link);

#endif
