/* Steers the sampler towards what it has not seen. A schedule is new if one of its reads got its
 * value from a store that the read had not met before, just after the same two reads of its thread.
 * Small values count as different stores. A later schedule follows it up to that read, and then
 * goes its own way. */
#ifndef RB_EXPLORE_SEARCH_NOVELTY_H
#define RB_EXPLORE_SEARCH_NOVELTY_H

#include <stdbool.h>
#include <stdint.h>

#include "explore/engine/schedule.h"

#define RBX_MOST_SIGHTINGS 8

/* Of one schedule: the first pairs of a read and its store that had not been learnt. */
struct rbx_sightings {
    unsigned count;
    struct {
        uint64_t pair;
        uint32_t step;
    } list[RBX_MOST_SIGHTINGS];
};

extern struct rbx_sightings rbx_sightings;

/* Before a search. */
void rbx_forget_pairs(void);

/* For the sampler. `stored_at` is the store's place in the code. */
void rbx_begin_sightings(void);
void rbx_sight(const void *stored_at, bool is_own, uint64_t value);

/* It keeps the schedule, if any of those pairs is still new. */
void rbx_learn(const struct rbx_schedule *schedule, const struct rbx_sightings *sightings);

/* Replaces the schedule by a branch of one that was kept, if any was. Returns whether it did. */
bool rbx_steer(struct rbx_schedule *schedule);

#endif
