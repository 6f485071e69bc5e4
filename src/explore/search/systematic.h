/* The strategy that goes through every execution, one to a schedule. */
#ifndef RB_EXPLORE_SEARCH_SYSTEMATIC_H
#define RB_EXPLORE_SEARCH_SYSTEMATIC_H

#include "explore/engine/strategy.h"

extern const struct rbx_strategy rbx_systematic;

/* Starts a search. Without `reduce` it tries every interleaving, which is good only for checking
 * the reduction against. */
void rbx_systematic_start(bool reduce);

/* After each schedule. Returns false if there is no other. */
bool rbx_systematic_advance(void);

/* The choices of the last schedule, as rbx_schedule.path takes them. The caller frees the text. */
char *rbx_systematic_path(void);

/* A guess at how much of the search is done, from 0 to 1. */
double rbx_systematic_share(void);

#endif
