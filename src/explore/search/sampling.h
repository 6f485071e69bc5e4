/* A search by sampling. What it finds does not depend on the number of jobs. */
#ifndef RB_EXPLORE_SEARCH_SAMPLING_H
#define RB_EXPLORE_SEARCH_SAMPLING_H

#include "explore/search/plan.h"

struct rbx_search_result rbx_sample(const struct rbx_search *search);

#endif
