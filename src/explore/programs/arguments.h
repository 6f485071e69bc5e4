/* A program's command line is its own, so the explorer's flags come from $RECLAIMBENCH_EXPLORE.
 * Under `reclaimbench explore` it is the explorer's. Either way, --arg adds to the program's. */
#ifndef RB_EXPLORE_PROGRAMS_ARGUMENTS_H
#define RB_EXPLORE_PROGRAMS_ARGUMENTS_H

#include <stdbool.h>
#include <stdio.h>

/* Keeps the program's arguments, and returns the explorer's. */
char **rbx_take_arguments(char **argv);

/* A copy for this schedule, which the program may change. */
char **rbx_fresh_arguments(int *count);

/* Whether the program was started as itself, and not by `reclaimbench explore`. */
bool rbx_runs_as_itself(void);

/* The command that replays a schedule. */
void rbx_print_replay(FILE *out, const char *id);

#endif
