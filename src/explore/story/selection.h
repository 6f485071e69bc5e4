/* The steps that a story shows: those that the failure needs, and as many more as fit a short
 * list. */
#ifndef RB_EXPLORE_STORY_SELECTION_H
#define RB_EXPLORE_STORY_SELECTION_H

#include "explore/story/dependence.h"

struct rbx_shown {
    size_t place;   /* in the trace */
    size_t source;  /* the shown store that it reads, or RBX_NO_ENTRY */
    size_t missed;  /* the shown store that it is too stale to see, likewise */
    char text[200]; /* the entry's, with what the other steps add to it */
};

struct rbx_selection {
    struct rbx_fibers fibers; /* that have a step */
    size_t count, left_out;   /* the second counts only steps that change something */
    bool is_cut;              /* the schedule's beginning was not recorded */
    bool is_full;
    struct rbx_shown steps[RBX_TRACE_ENTRIES];
};

/* After rbx_diagnose(). */
const struct rbx_selection *rbx_select_steps(bool all);

#endif
