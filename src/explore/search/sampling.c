/* Schedules come in rounds. Each is steered only by earlier rounds, so those of one round can run
 * in any order, and in any process. */
#include "explore/search/sampling.h"

#include <stdatomic.h>

#include "explore/search/novelty.h"
#include "explore/search/time_limit.h"
#include "explore/search/workers.h"

enum {
    SHORTEST_ROUND = 250,
    LONGEST_ROUND = 20000,
    FIRST_STEERED = 750,
};

struct summary {
    bool has_run, matters, has_finding, counts;
    uint64_t work;
    struct rbx_sightings sightings;
};

static struct round {
    _Atomic uint64_t next, end, work; /* for workers */
    struct summary summaries[LONGEST_ROUND];
} * shared;

static const struct rbx_search *search;
static uint64_t first; /* of the round */
static struct rbx_schedule schedules[LONGEST_ROUND];

/* Of 32 schedules, so many are of each kind, and the rest are as usual. A structure needs more that
 * are not steered, as each of those has a new scenario. */
static const struct shares {
    unsigned turns, places, contending, steered;
} for_programs = {1, 2, 1, 24}, for_structures = {0, 1, 8, 10};

static struct rbx_schedule plan_schedule(uint64_t n)
{
    struct rbx_schedule schedule = rbx_nth_schedule(search, n);
    bool is_program = !rbx_pace.must_finish;
    struct shares shares = is_program ? for_programs : for_structures;
    unsigned draw = rb_mix(n) % 32;
    if (n < (is_program ? SHORTEST_ROUND : FIRST_STEERED) ||
        (n >= FIRST_STEERED && draw >= 32 - shares.steered && rbx_steer(&schedule)))
        return schedule;
    if (draw < shares.turns)
        schedule.style = RBX_TAKES_TURNS;
    else if (draw < shares.turns + shares.places)
        schedule.style = RBX_STOPS_AT_PLACES;
    else if (draw < shares.turns + shares.places + shares.contending)
        schedule.style = RBX_CONTENDS;
    else if (is_program && schedule.tolerate_races && rb_mix(~n) % 2)
        schedule.style = RBX_SKIPS_PLAIN_ACCESSES;
    return schedule;
}

static struct rbx_trial run(uint64_t n)
{
    struct summary *summary = &shared->summaries[n - first];
    uint64_t discoveries = rbx_discoveries;
    struct rbx_trial trial = rbx_attempt(search, schedules[n - first],
                                         summary->has_finding ? rbx_try_thoroughly : rbx_try);
    *summary = (struct summary){.has_run = !trial.result.ran_out_of_time,
                                .matters = trial.result.finding || discoveries != rbx_discoveries,
                                .has_finding = trial.result.finding,
                                .counts = !trial.result.abandoned,
                                .work = trial.result.work,
                                .sightings = rbx_sightings};
    return trial;
}

static void work(unsigned index)
{
    (void)index;
    for (uint64_t n;
         (n = shared->next++) < shared->end && !rbx_spent_budget(search, n, shared->work);) {
        struct rbx_result result = run(n).result;
        shared->work += result.work;
        if (rbx_ends_search(search, &result))
            shared->end = 0;
        rbx_note_progress(n, search->most_schedules, NULL);
    }
}

static void watch(void)
{
    rbx_note_progress(shared->next > search->jobs ? shared->next - search->jobs : 0,
                      search->most_schedules, NULL);
}

/* Returns false if the search is over. The first schedule of each algorithm prepares the rest, so
 * it runs here. */
static bool play_round(uint64_t end, struct rbx_search_result *found)
{
    bool is_shared = false;
    for (uint64_t n = first; n < end; n++) {
        const struct summary *summary = &shared->summaries[n - first];
        if (search->jobs > 1 && !is_shared && n >= search->algorithm_count) {
            is_shared = true;
            shared->next = n;
            shared->end = end;
            shared->work = found->work;
            rbx_run_workers(search->jobs, work, watch);
        }
        found->stopped_by = rbx_spent_budget(search, n, found->work);
        if (found->stopped_by && !(summary->has_run && found->work < search->most_work))
            return false;
        bool ends = false;
        if (!summary->has_run || summary->matters) {
            rbx_waive_time_limit(summary->has_run);
            struct rbx_trial trial = run(n);
            rbx_waive_time_limit(false);
            ends = rbx_ends_search(search, &trial.result);
            if (rbx_is_better(search, &trial.result, &found->last.result))
                found->last = trial;
        }
        found->schedules += summary->has_run;
        found->executions += summary->counts;
        found->work += summary->work;
        found->stopped_by = summary->has_run || ends ? NULL : rbx_spent_budget(search, 0, 0);
        if (ends || found->stopped_by)
            return false;
        rbx_note_progress(found->schedules, search->most_schedules, NULL);
    }
    return true;
}

struct rbx_search_result rbx_sample(const struct rbx_search *asked)
{
    struct rbx_search_result found = {0};
    search = asked;
    shared = shared ? shared : rbx_shared_memory(sizeof *shared);
    rbx_forget_pairs();
    for (uint64_t size, left = search->most_schedules; left; left -= size) {
        first = search->most_schedules - left;
        size = first / 10 < SHORTEST_ROUND ? SHORTEST_ROUND : first / 10;
        size = size < LONGEST_ROUND ? size : LONGEST_ROUND;
        size = size < left ? size : left;
        memset(shared->summaries, 0, size * sizeof *shared->summaries);
        for (uint64_t i = 0; i < size; i++)
            schedules[i] = plan_schedule(first + i);
        if (!play_round(first + size, &found))
            break;
        for (uint64_t i = 0; i < size; i++)
            rbx_learn(&schedules[i], &shared->summaries[i].sightings);
    }
    return found;
}
