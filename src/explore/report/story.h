/* Prints a schedule that has just been traced: what went wrong, the lines that matter, and the
 * steps. */
#ifndef RB_EXPLORE_REPORT_STORY_H
#define RB_EXPLORE_REPORT_STORY_H

#include <stdbool.h>
#include <stdio.h>

void rbx_print_story(FILE *out, bool full_trace);

#endif
