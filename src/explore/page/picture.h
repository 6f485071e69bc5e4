/* Draws the nodes and their links at a step, as SVG. Each keeps its row from step to step. */
#ifndef RB_EXPLORE_PAGE_PICTURE_H
#define RB_EXPLORE_PAGE_PICTURE_H

#include <stdio.h>

#include "explore/page/rows.h"

void rbx_draw_picture(FILE *out, const struct rbx_rows *rows, const struct rbx_snapshot *snapshot);

#endif
