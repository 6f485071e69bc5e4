/* The schedule as a grid: a column for each thread, a row for each step, and beside the selected
 * step its picture and its source. Each step is a radio button, so that no script is needed. */
#ifndef RB_EXPLORE_PAGE_STEPS_H
#define RB_EXPLORE_PAGE_STEPS_H

#include <stdio.h>

#include "explore/story/selection.h"

void rbx_write_steps(FILE *out, const struct rbx_selection *selection);

#endif
