/* The build takes this in place of dead_values.c, where machine code cannot be read. */
#include "explore/search/dead_values.h"

const struct rbx_call_site *rbx_call_site(const void *returns_to, const void *inside)
{
    static const struct rbx_call_site unknown;
    (void)returns_to, (void)inside;
    return &unknown;
}
