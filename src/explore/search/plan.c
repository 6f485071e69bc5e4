#include "explore/search/plan.h"

#include "explore/engine/warnings.h"
#include "explore/search/suppressions.h"
#include "explore/search/time_limit.h"

bool rbx_is_preferred(enum rbx_finding prefer, const struct rbx_result *result)
{
    return result->finding == prefer &&
           (prefer != RBX_NOT_LINEARIZABLE || !result->involves_free || result->met_reuse);
}

bool rbx_ends_search(const struct rbx_search *search, const struct rbx_result *result)
{
    if (!result->finding || search->passes & RBX_BIT(result->finding))
        return false;
    return !search->prefer || result->finding == RBX_UNSUPPORTED ||
           rbx_is_preferred(search->prefer, result);
}

struct rbx_schedule rbx_nth_schedule(const struct rbx_search *search, uint64_t n)
{
    struct rbx_schedule schedule = search->first;
    if (schedule.algorithm == RBX_EVERY_ALGORITHM)
        schedule.algorithm = search->algorithms[n % search->algorithm_count];
    schedule.seed =
        rb_random_seeded(schedule.seed, search->exhaustive || search->keeps_its_scenario ? 0 : n)
            .state;
    schedule.variation = search->keeps_its_scenario ? n : 0;
    schedule.tolerate_races = (search->passes | rbx_warnings.kinds) & RBX_BIT(RBX_DATA_RACE) ||
                              (search->prefer && search->prefer != RBX_DATA_RACE);
    return schedule;
}

bool rbx_is_better(const struct rbx_search *search, const struct rbx_result *new,
                   const struct rbx_result *old)
{
    if (!old->finding)
        return true;
    if (new->finding == RBX_UNSUPPORTED)
        return search->passes;
    return rbx_ends_search(search, new) ||
           (new->finding == search->prefer &&new->finding && old->finding != new->finding);
}

struct rbx_trial rbx_attempt(const struct rbx_search *search, struct rbx_schedule schedule,
                             rbx_try_function *try)
{
    return search->passes & RBX_BIT(RBX_DATA_RACE) ? try(schedule)
                                                   : rbx_try_with_suppressions(schedule, try);
}

const char *rbx_spent_budget(const struct rbx_search *search, uint64_t schedules, uint64_t work)
{
    if (schedules >= search->most_schedules)
        return "it used its budget of schedules; --schedules raises it";
    if (work >= search->most_work)
        return "it used its budget of steps; --schedules or --max-seconds lifts it";
    return rbx_is_out_of_time() ? "it used its time; --max-seconds raises that" : NULL;
}
