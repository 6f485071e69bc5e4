/* A search through every execution. What it finds does not depend on the number of jobs. */
#ifndef RB_EXPLORE_SEARCH_EXHAUSTING_H
#define RB_EXPLORE_SEARCH_EXHAUSTING_H

#include "explore/search/plan.h"

struct rbx_search_result rbx_exhaust(const struct rbx_search *search);

#endif
