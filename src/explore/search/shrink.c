/* All of this is bounded by steps, not by time, so a seed always ends in the same trace. */
#include "explore/search/shrink.h"

enum {
    BUDGET_STEPS = 4000000,
    STUCK_COST = BUDGET_STEPS, /* of a schedule that ran until a timer stopped it */
    CAUSE_VARIATIONS = 20000,
    TRIM_VARIATIONS = 40,
    POLISH_VARIATIONS = 300,
    ROUNDS = 3,
};

static int64_t budget;

static struct rbx_trial attempt(struct rbx_schedule schedule)
{
    struct rbx_trial trial = rbx_try(schedule);
    bool stuck = trial.result.timer_stopped_it || trial.result.finding == RBX_UNSUPPORTED;
    budget -= 100 + (int64_t)trial.result.work + (stuck ? STUCK_COST : 0);
    return trial;
}

struct rbx_trial rbx_find_root_cause(struct rbx_trial failure)
{
    enum rbx_finding finding = failure.result.finding;
    bool with_free = finding == RBX_DATA_RACE && failure.result.involves_free;
    if (failure.schedule.path || failure.result.work > BUDGET_STEPS ||
        finding == RBX_USE_AFTER_FREE || finding == RBX_LIVELOCK || finding == RBX_UNSUPPORTED ||
        (finding == RBX_DATA_RACE && !with_free))
        return failure;
    struct rbx_schedule schedule = failure.schedule;
    schedule.trims |= UINT64_C(1) << RBX_TRIM_REUSE;
    budget = BUDGET_STEPS;
    for (unsigned n = 0; n < (with_free ? CAUSE_VARIATIONS : 1) && budget > 0; n++) {
        struct rbx_trial trial = attempt(schedule);
        if (trial.result.finding == RBX_USE_AFTER_FREE)
            return trial;
        schedule.tolerate_races = true;
        schedule.stop_at = 0;
        schedule.variation = n;
        if (budget < BUDGET_STEPS / 2) /* This scenario may not allow it. */
            schedule.seed = rb_mix(schedule.seed + 1);
    }
    return failure;
}

static uint64_t cost_of(const struct rbx_trial *trial)
{
    const struct rbx_result *result = &trial->result;
    return result->steps + UINT64_C(40) * result->switches + UINT64_C(400) * result->oddities +
           (uint64_t)__builtin_popcountll(~trial->schedule.trims);
}

/* Tries the schedule as it is, then under other variations, for one that fails more simply. */
static bool improve(struct rbx_trial *best, struct rbx_schedule schedule, unsigned variations,
                    unsigned first)
{
    for (unsigned n = 0; n <= variations && budget > 0; n++) {
        struct rbx_trial trial = attempt(schedule);
        bool is_alike = trial.result.finding == best->result.finding &&
                        trial.result.met_reuse >= best->result.met_reuse;
        if (is_alike && cost_of(&trial) < cost_of(best)) {
            *best = trial;
            return true;
        }
        schedule.variation = first + n;
    }
    return false;
}

static bool try_trims(struct rbx_trial *best, unsigned variations)
{
    bool improved = false;
    for (unsigned bit = RBX_TRIMS; bit-- > 0;) {
        struct rbx_schedule schedule = best->schedule;
        if (schedule.trims >> bit & 1 || !(best->result.possible_trims >> bit & 1))
            continue;
        schedule.trims |= UINT64_C(1) << bit;
        bool is_oddities = bit >= RBX_TRIM_ODDITIES && bit < RBX_TRIM_ODDITIES + RBX_PARTS;
        improved |= improve(best, schedule, is_oddities ? 0 : variations, 0);
    }
    return improved;
}

struct rbx_trial rbx_shrink(struct rbx_trial best)
{
    budget = best.schedule.path || best.result.work > BUDGET_STEPS ||
                     best.result.finding == RBX_UNSUPPORTED || best.result.timer_stopped_it
                 ? 0
                 : BUDGET_STEPS;
    while (try_trims(&best, 0))
        continue;
    for (unsigned round = 0; round < ROUNDS; round++) {
        try_trims(&best, (unsigned)TRIM_VARIATIONS << 2 * round);
        while (improve(&best, best.schedule, POLISH_VARIATIONS, round * POLISH_VARIATIONS))
            continue;
        try_trims(&best, 0);
    }
    return best;
}
