/* The strategy that goes through every execution, one to a schedule. */
#ifndef RB_EXPLORE_SEARCH_SYSTEMATIC_H
#define RB_EXPLORE_SEARCH_SYSTEMATIC_H

#include "explore/engine/strategy.h"

extern const struct rbx_strategy rbx_systematic;

/* Starts a search. Without `reduce` it tries every interleaving, which is good only for checking
 * the reduction against. */
void rbx_systematic_start(bool reduce);

/* The choices of the last schedule, as rbx_schedule.path takes them. The caller frees the text. */
char *rbx_systematic_path(void);

#endif
