#include "explore/search/search.h"

#include "explore/engine/warnings.h"
#include "explore/search/exhausting.h"
#include "explore/search/sampling.h"
#include "explore/search/time_limit.h"

/* Schedules that the sampler gets, to find what the systematic search has found. */
#define SAMPLES_FOR_A_STORY 20000
#define WORK_FOR_A_STORY 20000000

#define SECOND_LOOK 10000
#define WORK_FOR_A_SECOND_LOOK 30000000

#define WORK_FOR_A_TALLY 10000000

/* A longer schedule has too many executions for a proof. */
#define MOST_WORK_IN_A_SMALL_SCHEDULE 20000
#define WORK_FOR_A_PROOF 10000000

/* After the search that the user asked for. One that is of a single scenario stays with it. */
static struct rbx_trial sample_a_while(struct rbx_search search)
{
    search.keeps_its_scenario = search.exhaustive && search.first.threads;
    search.exhaustive = false;
    if (search.most_schedules > SECOND_LOOK)
        search.most_schedules = SECOND_LOOK;
    search.most_work = WORK_FOR_A_SECOND_LOOK;
    return rbx_sample(&search).last;
}

uint32_t rbx_tally(const struct rbx_search *search)
{
    uint32_t kinds = 0;
    for (uint64_t n = 0, work = 0; n < search->most_schedules && work < WORK_FOR_A_TALLY; n++) {
        struct rbx_schedule schedule = rbx_nth_schedule(search, n);
        schedule.tolerate_races = true;
        struct rbx_result result = rbx_try(schedule).result;
        work += result.work;
        if (rbx_is_preferred(result.finding, &result))
            kinds |= RBX_BIT(result.finding);
        if (result.timer_stopped_it)
            break;
    }
    return kinds & ~RBX_BIT(RBX_NOTHING) & ~RBX_BIT(RBX_UNSUPPORTED);
}

/* The fixed order of the threads makes a poor story: what a person would call an interleaving shows
 * there as a stale read. So the sampler is asked for the same finding. */
static struct rbx_trial retell(struct rbx_trial failure)
{
    struct rbx_schedule schedule = failure.schedule;
    schedule.path = NULL;
    if (failure.result.finding == RBX_UNSUPPORTED || failure.result.timer_stopped_it)
        return failure;
    for (uint64_t work = 0; schedule.variation < SAMPLES_FOR_A_STORY && work < WORK_FOR_A_STORY;
         schedule.variation++) {
        struct rbx_trial trial = rbx_try(schedule);
        work += trial.result.work;
        if (trial.result.finding == failure.result.finding)
            return trial;
    }
    return failure;
}

static struct rbx_search_result exhaust(const struct rbx_search *search)
{
    struct rbx_search_result found = rbx_exhaust(search);
    if (found.last.result.finding)
        found.last = retell(found.last);
    else if (found.gap && rbx_warnings.count && !rbx_is_out_of_time())
        found.last = sample_a_while(*search);
    return found;
}

/* Only a proof or a sure finding is taken from it. */
static struct rbx_search_result try_to_prove(struct rbx_search search,
                                             struct rbx_search_result sampled)
{
    search.exhaustive = search.stops_at_gap = true;
    search.most_work = WORK_FOR_A_PROOF;
    struct rbx_search_result found = rbx_exhaust(&search);
    struct rbx_result result = found.last.result;
    if (result.finding && result.finding != RBX_UNSUPPORTED && !result.gap) {
        sampled.last = retell(found.last);
        sampled.schedules += found.schedules;
    } else if (found.complete && !result.finding) {
        sampled.complete = true;
        sampled.executions = found.executions;
    }
    return sampled;
}

static struct rbx_search_result search_once(const struct rbx_search *search)
{
    if (search->exhaustive)
        return exhaust(search);
    struct rbx_search_result found = rbx_sample(search);
    bool is_small =
        !found.stopped_by && found.work / MOST_WORK_IN_A_SMALL_SCHEDULE < found.schedules;
    return search->tries_to_prove && is_small && !found.last.result.finding
               ? try_to_prove(*search, found)
               : found;
}

static bool leans_on_barriers(const struct rbx_result *result)
{
    return result->finding && result->finding != RBX_UNSUPPORTED && result->met_barrier &&
           result->met_volatile;
}

/* Code that leans on compiler barriers is wrong if it fails even on x86. If not, we cannot tell. */
struct rbx_search_result rbx_search(const struct rbx_search *search)
{
    rbx_restart_time();
    struct rbx_search_result found = search_once(search);
    if (!leans_on_barriers(&found.last.result))
        return found;
    struct rbx_search on_x86 = *search;
    on_x86.first.barriers = RBX_BARRIERS_AS_ON_X86;
    struct rbx_search_result again = search_once(&on_x86);
    if (again.last.result.finding)
        return again;
    found.last.schedule.barriers = RBX_BARRIERS_UNSUPPORTED;
    again.last = rbx_try(found.last.schedule);
    again.complete = false;
    return again;
}

static struct rbx_trial worse_of(struct rbx_trial lesser, struct rbx_trial other, uint32_t passes)
{
    if ((passes | RBX_BIT(RBX_NOTHING) | RBX_BIT(RBX_UNSUPPORTED)) & RBX_BIT(other.result.finding))
        return lesser;
    if (rbx_warnings.settled < RBX_MAX_WARNINGS)
        rbx_warnings.list[rbx_warnings.settled++] =
            (struct rbx_warning){lesser.result.finding, lesser.schedule.stop_at, lesser.schedule};
    return other;
}

/* C11 gives no meaning to a program with a race, so past one nothing is stale or spurious. */
struct rbx_trial rbx_look_past(struct rbx_search search, struct rbx_trial failure)
{
    search.first.algorithm = failure.schedule.algorithm;
    search.first.barriers = failure.schedule.barriers;
    search.passes = RBX_BIT(RBX_LEAK);
    if (failure.result.work > WORK_FOR_A_SECOND_LOOK)
        return failure;
    if (failure.result.finding == RBX_LEAK) {
        struct rbx_trial other = search.exhaustive ? exhaust(&search).last : sample_a_while(search);
        if (!leans_on_barriers(&other.result))
            failure = worse_of(failure, other, search.passes);
    }
    if (failure.result.finding != RBX_DATA_RACE)
        return failure;
    search.passes |= RBX_BIT(RBX_DATA_RACE);
    search.first.trims = ((UINT64_C(1) << RBX_PARTS) - 1) << RBX_TRIM_ODDITIES;
    uint32_t warned = rbx_warnings.kinds;
    rbx_warnings.kinds = 0;
    struct rbx_trial other = sample_a_while(search);
    rbx_warnings.kinds = warned;
    return worse_of(failure, other, search.passes);
}
