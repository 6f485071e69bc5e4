/* Turns a failure into one that is easier to understand. */
#ifndef RB_EXPLORE_SEARCH_SHRINK_H
#define RB_EXPLORE_SEARCH_SHRINK_H

#include "explore/search/trial.h"

/* A race with a free, or a wrong result where an address was reused, may come down to a use after
 * free. Returns a schedule that shows that, if one is found nearby; otherwise the same. */
struct rbx_trial rbx_find_root_cause(struct rbx_trial failure);

/* A failure of the same kind, with fewer operations, switches and oddities. */
struct rbx_trial rbx_shrink(struct rbx_trial failure);

#endif
