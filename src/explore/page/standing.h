/* What has become of a block by some step, and which threads hold it then. */
#ifndef RB_EXPLORE_PAGE_STANDING_H
#define RB_EXPLORE_PAGE_STANDING_H

#include "explore/page/snapshots.h"

struct rbx_standing {
    bool exists, is_marked, is_retired, is_freed;
    struct rbx_fibers holders; /* that have a pointer to it, and use that now or later */
    struct rbx_fibers lockers; /* that hold a lock in it */
};

struct rbx_standing rbx_standing_of(const struct rbx_block *block,
                                    const struct rbx_snapshot *snapshot);

#endif
