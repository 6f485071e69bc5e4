/* The list of the races and leaks that a search went on past. */
#ifndef RB_EXPLORE_REPORT_WARNING_LIST_H
#define RB_EXPLORE_REPORT_WARNING_LIST_H

#include <stdio.h>

/* Replays each to learn its lines, and prints it unless one before it had the same. Returns them as
 * a JSON array, which the caller frees; or NULL if none was asked for. `take`, if it is given, is
 * called with each as the finding in hand. */
char *rbx_list_warnings(FILE *out, void (*take)(void));

#endif
