/* Notes on what the memory model had to do with a failure. */
#ifndef RB_EXPLORE_STORY_WEAK_ORDERS_H
#define RB_EXPLORE_STORY_WEAK_ORDERS_H

#include "explore/search/causes.h"

/* Stale reads and the like, if the failure needs any. Returns false if it needs none. */
bool rbx_explain_oddities(const struct rbx_causes *causes);

/* `fault` is the place of the race's later access. */
void rbx_explain_race(size_t fault);

#endif
