/* The links between the heap's blocks, as they were just after each step that is shown. */
#ifndef RB_EXPLORE_PAGE_SNAPSHOTS_H
#define RB_EXPLORE_PAGE_SNAPSHOTS_H

#include "explore/story/selection.h"

enum { RBX_MOST_SNAPSHOTS = 100, RBX_MOST_LINKS = 2048 };

struct rbx_link {
    const struct rbx_block *from; /* or NULL, for a static variable */
    const struct rbx_block *to;
    const void *address;
    bool is_marked;
};

struct rbx_snapshot {
    size_t place, link_count;
    const struct rbx_block *blocks_end; /* those from here on did not exist yet */
    struct rbx_link links[RBX_MOST_LINKS];
};

/* They are taken when the same schedule is next traced. */
void rbx_plan_snapshots(const struct rbx_selection *selection);

/* Of that place in the trace; or NULL. */
const struct rbx_snapshot *rbx_snapshot_at(size_t place);

#endif
