/* The strategy that makes its choices at random, from the schedule's seed and variation. */
#ifndef RB_EXPLORE_SEARCH_SAMPLER_H
#define RB_EXPLORE_SEARCH_SAMPLER_H

#include "explore/engine/strategy.h"

extern const struct rbx_strategy rbx_sampler;

/* It runs each fiber for as long as it can, and makes every ordinary choice. */
extern const struct rbx_strategy rbx_plain_order;

#endif
