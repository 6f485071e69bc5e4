#include "explore/search/exhausting.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "explore/search/choices.h"
#include "explore/search/parts.h"
#include "explore/search/systematic.h"
#include "explore/search/time_limit.h"
#include "explore/search/workers.h"

enum {
    SCHEDULES_ALONE = 300, /* before workers are worth starting */
    SCHEDULES_A_REPORT = 64,
    PATH_BYTES = 64 << 20,
};

static const struct rbx_search *search;
static struct rbx_schedule schedule;

/* What the workers have done between them. */
static struct totals {
    _Atomic uint64_t schedules, executions, work;
    _Atomic(const char *) gap, stopped_by;
    atomic_bool has_found;
    atomic_size_t used;
    char paths[PATH_BYTES]; /* of the schedules that matter, one after another */
} * totals;

/* Returns whether it is now the search's finding. */
static bool keep(struct rbx_trial trial, struct rbx_search_result *found)
{
    if (!rbx_is_better(search, &trial.result, &found->last.result))
        return false;
    trial.schedule.path = trial.result.finding ? rbx_systematic_path() : NULL;
    found->last = trial;
    return trial.result.finding;
}

static struct rbx_trial run_next(struct rbx_search_result *found)
{
    struct rbx_trial trial = rbx_attempt(search, schedule, rbx_try_next);
    found->schedules++;
    found->work += trial.result.work;
    found->executions += !trial.result.abandoned;
    found->gap = found->gap ? found->gap : trial.result.gap;
    if (!trial.result.ran_out_of_time)
        rbx_note_progress(found->schedules, search->most_schedules, rbx_choices_share);
    return trial;
}

static void hand_in_path(void)
{
    char *path = rbx_systematic_path();
    size_t size = strlen(path) + 1, start = atomic_fetch_add(&totals->used, size);
    if (start + size <= PATH_BYTES)
        memcpy(totals->paths + start, path, size);
    else
        rbx_stop_parts();
    free(path);
}

static void report(struct rbx_search_result *own)
{
    uint64_t schedules = atomic_fetch_add(&totals->schedules, own->schedules) + own->schedules;
    uint64_t work = atomic_fetch_add(&totals->work, own->work) + own->work;
    const char *spent = rbx_spent_budget(search, schedules, work);
    totals->executions += own->executions;
    own->schedules = own->work = own->executions = 0;
    if (own->gap)
        totals->gap = own->gap;
    if (spent || (own->gap && search->stops_at_gap)) {
        totals->stopped_by = spent ? spent : own->gap;
        rbx_stop_parts();
    }
}

static void work(unsigned index)
{
    struct rbx_search_result own = {0};
    for (bool has_part = !index || rbx_take_part(); has_part; has_part = rbx_take_part()) {
        do {
            uint64_t discoveries = rbx_discoveries;
            struct rbx_trial trial = run_next(&own);
            if (keep(trial, &own) || discoveries != rbx_discoveries)
                hand_in_path();
            if (rbx_ends_search(search, &trial.result)) {
                totals->has_found = true;
                rbx_stop_parts();
            }
            if (own.schedules == SCHEDULES_A_REPORT || rbx_is_out_of_time())
                report(&own);
            rbx_share_if_wanted();
        } while (!rbx_are_parts_stopped() && rbx_choices_advance());
        rbx_finish_part();
    }
    report(&own);
}

static void watch(void)
{
    rbx_note_progress(totals->schedules, search->most_schedules, NULL);
}

static void run_again_what_matters(struct rbx_search_result *found)
{
    struct rbx_schedule again = schedule;
    rbx_waive_time_limit(true);
    for (size_t at = 0; at < totals->used && totals->used <= PATH_BYTES;
         at += strlen(again.path) + 1) {
        again.path = totals->paths + at;
        keep(rbx_attempt(search, again, rbx_try_next), found);
    }
    rbx_waive_time_limit(false);
}

/* Returns false if this process is to go on by itself. It does so after a finding, to come to the
 * one that it would have met first. */
static bool leave_to_workers(struct rbx_search_result *found)
{
    totals = rbx_shared_memory(sizeof *totals);
    totals->schedules = found->schedules;
    totals->work = found->work;
    rbx_parts_begin();
    bool is_done = rbx_run_workers(search->jobs, work, watch) && !totals->has_found &&
                   (!rbx_are_parts_stopped() || totals->stopped_by);
    rbx_parts_end();
    if (is_done) {
        found->schedules = totals->schedules;
        found->work = totals->work;
        found->executions += totals->executions;
        found->gap = found->gap ? found->gap : totals->gap;
        found->stopped_by = totals->stopped_by;
        run_again_what_matters(found);
    }
    return is_done;
}

/* Returns false if the search is to go no further. */
static bool exhaust_one(struct rbx_search_result *found)
{
    uint64_t shares_at = found->schedules + SCHEDULES_ALONE;
    rbx_systematic_start(!search->unreduced);
    do {
        found->stopped_by = rbx_spent_budget(search, found->schedules, found->work);
        if (found->stopped_by || (found->gap && search->stops_at_gap))
            return false;
        if (search->jobs > 1 && found->schedules == shares_at && leave_to_workers(found))
            return !found->stopped_by;
        struct rbx_trial trial = run_next(found);
        keep(trial, found);
        if (trial.result.ran_out_of_time)
            found->stopped_by = rbx_spent_budget(search, 0, 0);
        if (rbx_ends_search(search, &trial.result) || found->stopped_by)
            return false;
    } while (rbx_choices_advance());
    return true;
}

struct rbx_search_result rbx_exhaust(const struct rbx_search *asked)
{
    struct rbx_search_result found = {0};
    unsigned count = asked->first.algorithm == RBX_EVERY_ALGORITHM ? asked->algorithm_count : 1;
    bool finished = true;
    search = asked;
    for (unsigned n = 0; n < count && finished; n++) {
        schedule = rbx_nth_schedule(search, n);
        finished = exhaust_one(&found);
        /* The workers' finding may lie beyond the budget of one process. */
        if (totals && totals->has_found && found.stopped_by)
            run_again_what_matters(&found);
        if (totals)
            munmap(totals, sizeof *totals);
        totals = NULL;
    }
    found.gap = found.stopped_by ? found.stopped_by : found.gap;
    found.complete = finished && !found.gap;
    return found;
}
