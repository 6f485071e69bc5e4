/* Which parts of a failing schedule the failure needs. Each is found by running the schedule again
 * with that one part changed, and seeing it pass. */
#ifndef RB_EXPLORE_SEARCH_CAUSES_H
#define RB_EXPLORE_SEARCH_CAUSES_H

#include "explore/search/trial.h"

enum { RBX_MOST_WINDOWS = 8, RBX_MOST_HARMLESS = 64 };

/* The fiber was preempted at its step `opens`. Had it run on through `closes`, all would be well.
 */
struct rbx_window {
    unsigned fiber;
    uint64_t opens, closes;
    rbx_site site; /* of that last step */
};

struct rbx_causes {
    unsigned window_count, harmless_count;
    struct rbx_window windows[RBX_MOST_WINDOWS]; /* the latest first */

    /* Stale reads and the like, without which it still fails. */
    struct {
        unsigned fiber;
        uint64_t step;
    } harmless[RBX_MOST_HARMLESS];
};

/* It finds none if the schedule is too long, or cannot be followed turn by turn. */
void rbx_find_causes(const struct rbx_trial *failure, struct rbx_causes *causes);

#endif
