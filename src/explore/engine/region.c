#include "explore/engine/region.h"

#include <sys/mman.h>

#include "explore/engine/finding.h"

#define GROWTH ((size_t)1 << 20)

struct rbx_region rbx_scratch = {.area = RBX_SCRATCH_AREA,
                                 .limit = (size_t)1 << 30,
                                 .excess =
                                     "shares more memory than the explorer can keep track of"};

void rbx_region_grow(struct rbx_region *region)
{
    size_t wanted = region->used;
    region->used = region->mapped;
    if (wanted > region->limit)
        rbx_unsupported("%s", region->excess);
    char *end = RBX_AREA(region->area) + region->mapped;
    size_t more = (wanted - region->mapped + GROWTH - 1) / GROWTH * GROWTH;
    if (mmap(end, more, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0) != end)
        rbx_unsupported("needs more memory than the explorer was able to get");
    region->mapped += more;
    region->used = wanted;
}
