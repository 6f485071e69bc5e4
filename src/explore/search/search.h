/* A whole search of the subject, by sampling or systematically. */
#ifndef RB_EXPLORE_SEARCH_SEARCH_H
#define RB_EXPLORE_SEARCH_SEARCH_H

#include "explore/search/plan.h"

struct rbx_search_result rbx_search(const struct rbx_search *search);

/* A race or a leak may hide something worse. This returns that, and then lists the lesser finding
 * among the warnings; or it returns `failure`. */
struct rbx_trial rbx_look_past(struct rbx_search search, struct rbx_trial failure);

/* Samples on past every failure, and returns the kinds that it met, as a set of bits. */
uint32_t rbx_tally(const struct rbx_search *search);

#endif
