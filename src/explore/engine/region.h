/* Memory that is handed out in order during a schedule, and taken back all at once before the next.
 * So memory grows with the longest schedule, and not with their number. */
#ifndef RB_EXPLORE_ENGINE_REGION_H
#define RB_EXPLORE_ENGINE_REGION_H

#include "explore/engine/addresses.h"
#include "sync/compiler.h"

struct rbx_region {
    enum rbx_area area;
    size_t limit;
    const char *excess; /* what the tested code did, if it passes the limit */
    size_t used, mapped;
};

/* Maps all that is used, or ends the schedule as unsupported. */
void rbx_region_grow(struct rbx_region *region);

/* Not zeroed. */
static inline void *rbx_region_take(struct rbx_region *region, size_t size)
{
    char *memory = RBX_AREA(region->area) + region->used;
    region->used += size;
    if (RB_UNLIKELY(region->used > region->mapped))
        rbx_region_grow(region);
    return memory;
}

/* For the explorer's own records. */
extern struct rbx_region rbx_scratch;

static inline void *rbx_take_scratch(size_t size)
{
    return rbx_region_take(&rbx_scratch, (size + 15) / 16 * 16);
}

#endif
