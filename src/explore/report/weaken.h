/* --weaken: which of the code's memory orders are needed. */
#ifndef RB_EXPLORE_REPORT_WEAKEN_H
#define RB_EXPLORE_REPORT_WEAKEN_H

#include "explore/search/search.h"

/* Repeats a search that found nothing, once with each order that it met a step weaker. Prints a
 * table on `out`, if there is one, and returns the same as a JSON array, which the caller frees. */
char *rbx_weaken(struct rbx_search search, const struct rb_choice *algorithms, FILE *out);

#endif
