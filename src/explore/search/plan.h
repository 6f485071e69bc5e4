/* What a search is asked to do, and what it makes of each schedule. */
#ifndef RB_EXPLORE_SEARCH_PLAN_H
#define RB_EXPLORE_SEARCH_PLAN_H

#include "explore/search/trial.h"

#define RBX_EVERY_ALGORITHM UINT32_MAX

struct rbx_search {
    struct rbx_schedule
        first; /* its algorithm may be RBX_EVERY_ALGORITHM; its seed is the user's */
    unsigned algorithms[RB_MAX_CHOICES], algorithm_count; /* those that then take turns */
    uint64_t most_schedules, most_work;
    unsigned jobs;
    enum rbx_finding prefer;
    bool exhaustive, unreduced, keeps_its_scenario;
    bool tries_to_prove; /* after sampling, it is exhaustive for a while */
    bool stops_at_gap;   /* as soon as it cannot be complete */
    uint32_t passes; /* findings that are remembered while the search goes on, as a set of bits */
};

struct rbx_search_result {
    struct rbx_trial last; /* the failure, if there was one */
    uint64_t schedules, work;
    uint64_t executions; /* of those schedules, the ones that were not abandoned */
    bool complete;
    const char *gap;        /* why an exhaustive search is not complete; or NULL */
    const char *stopped_by; /* the budget that ran out; or NULL */
};

struct rbx_schedule rbx_nth_schedule(const struct rbx_search *search, uint64_t n);

struct rbx_trial rbx_attempt(const struct rbx_search *search, struct rbx_schedule schedule,
                             rbx_try_function *try);

/* A wrong result from reading a reused block is only a use after free again, unless it is ABA. */
bool rbx_is_preferred(enum rbx_finding prefer, const struct rbx_result *result);

bool rbx_ends_search(const struct rbx_search *search, const struct rbx_result *result);

/* A search keeps the finding that ends it; or failing that, the first of the preferred kind, or the
 * first of all. */
bool rbx_is_better(const struct rbx_search *search, const struct rbx_result *new,
                   const struct rbx_result *old);

/* Which budget is used up after so much; or NULL. */
const char *rbx_spent_budget(const struct rbx_search *search, uint64_t schedules, uint64_t work);

#endif
