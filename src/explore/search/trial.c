#include "explore/search/trial.h"

#include <stdlib.h>
#include <unistd.h>

#include "explore/engine/signals.h"
#include "explore/engine/trace.h"
#include "explore/engine/warnings.h"
#include "explore/memory/lifetimes.h"
#include "explore/modules/binding.h"
#include "explore/runtime/files.h"
#include "explore/search/refills.h"
#include "explore/search/sampler.h"
#include "explore/search/systematic.h"
#include "explore/source/source.h"
#include "program/text_stream.h"

/* Of a long schedule, only so many steps before its end are traced. */
#define TRACED_STEPS 20000

enum { CHECKED_ONE_IN = 12, CHECKED_AFTER_CAUSE = 8 };

static const struct rbx_subject *subject;
static FILE *subject_out;
static bool has_failed;

void rbx_trials_setup(const struct rbx_subject *explored)
{
    subject = explored;
    rbx_fibers_setup();
    rbx_catch_signals(rbx_is_tested_code);

    /* The C++ library keeps the streams that it first sees. */
    rbx_files_begin();
    rbx_construct(RBX_LANGUAGE_MODULE, RBX_LANGUAGE_MODULE, (char *[]){"program", NULL}, environ);
    rbx_bind_standins();
    rbx_save_statics();
    rbx_files_end();
}

static void play(void)
{
    subject->play(subject_out);
}

static void run(const struct rbx_strategy *strategy, struct rbx_schedule schedule,
                FILE *explanation, uint64_t first_traced_step)
{
    static uint32_t prepared; /* a set of algorithms */
    rbx_files_begin();
    if (!(prepared & RBX_BIT(schedule.algorithm))) {
        prepared |= RBX_BIT(schedule.algorithm);
        rbx_trace_reset(false, 0);
        rbx_schedule = schedule;
        bool checks = rbx_checking_lifetimes;
        rbx_checking_lifetimes = false;
        subject->prepare(schedule.algorithm);
        rbx_checking_lifetimes = checks;
    }
    rbx_schedule = schedule;
    subject_out = explanation;
    rbx_trace_reset(explanation != NULL, first_traced_step);
    strategy = schedule.path ? &rbx_systematic : strategy;
    rbx_warnings.count = rbx_warnings.settled; /* A schedule that only prepares has no replay. */
    rbx_suspects.count = 0;
    rbx_run(strategy, play);
    rbx_files_end();
    for (; rbx_warnings.settled < rbx_warnings.count; rbx_warnings.settled++) {
        schedule.path = strategy == &rbx_systematic ? rbx_systematic_path() : NULL;
        rbx_discoveries++;
        rbx_warnings.list[rbx_warnings.settled].schedule = schedule;
    }
}

static struct {
    const struct rbx_strategy *strategy;
    struct rbx_schedule schedule;
    FILE *explanation;
    uint64_t first_traced_step;
} current;

static void run_current(void)
{
    run(current.strategy, current.schedule, current.explanation, current.first_traced_step);
}

static uint64_t count_hooks(void)
{
    uint64_t hooks = 0;
    for (unsigned fiber = 0; fiber < rbx_fiber_room; fiber++)
        hooks += rbx_calls[fiber].hooks;
    return hooks;
}

/* Checking lifetimes costs a tenth of the time. So a structure has it in a share of its schedules,
 * and in all of them while it has lately shown some cause. */
static bool should_check_lifetimes(const struct rbx_schedule *schedule)
{
    static uint64_t schedules, last_cause;
    if (rbx_checking_lifetimes && (rbx_suspects.count || rbx_shares_frames))
        last_cause = schedules;
    schedules++;
    return !subject->has_scenarios || has_failed || schedules - last_cause <= CHECKED_AFTER_CAUSE ||
           rb_mix(schedule->seed + schedule->variation + schedule->branches[0].salt) %
                   CHECKED_ONE_IN ==
               0;
}

/* Any finding may be the result of unset memory, and a systematic search must pass over nothing. */
static struct rbx_trial run_and_judge(const struct rbx_strategy *strategy,
                                      struct rbx_schedule schedule, bool thorough)
{
    uint64_t hooks = count_hooks();
    rbx_checking_lifetimes = should_check_lifetimes(&schedule) || thorough;
    run(strategy, schedule, NULL, 0);
    has_failed |= rbx_result.finding != RBX_NOTHING;
    if (rbx_result.ran_out_of_time)
        return (struct rbx_trial){schedule, rbx_result};
    if (rbx_result.finding && !rbx_checking_lifetimes) {
        rbx_checking_lifetimes = true;
        run(strategy, schedule, NULL, 0);
    }
    if (rbx_suspects.count && !rbx_result.abandoned) {
        current = (__typeof__(current)){.strategy = strategy, .schedule = schedule};
        rbx_judge_suspects(run_current, count_hooks() - hooks, thorough || rbx_result.finding);
    }
    return (struct rbx_trial){schedule, rbx_result};
}

struct rbx_trial rbx_try(struct rbx_schedule schedule)
{
    return run_and_judge(&rbx_sampler, schedule, false);
}

struct rbx_trial rbx_try_thoroughly(struct rbx_schedule schedule)
{
    return run_and_judge(&rbx_sampler, schedule, true);
}

struct rbx_result rbx_try_with(const struct rbx_strategy *strategy, struct rbx_schedule schedule)
{
    run(strategy, schedule, NULL, 0);
    return rbx_result;
}

struct rbx_trial rbx_try_next(struct rbx_schedule schedule)
{
    return run_and_judge(&rbx_systematic, schedule, true);
}

static bool retrace(const struct rbx_strategy *strategy, const struct rbx_trial *trial,
                    FILE *explanation)
{
    rbx_load_lines();
    uint64_t end = trial->result.last_busy_step;
    bool is_unset =
        trial->result.finding == RBX_UNINITIALISED &&
        run_and_judge(strategy, trial->schedule, true).result.finding == RBX_UNINITIALISED;
    current = (__typeof__(current)){strategy, trial->schedule, explanation,
                                    end > TRACED_STEPS ? end - TRACED_STEPS : 0};
    if (is_unset)
        rbx_tell_of_unset(run_current);
    else
        run_current();
    return rbx_result.finding == trial->result.finding;
}

bool rbx_retrace(const struct rbx_trial *trial, FILE *explanation)
{
    return retrace(&rbx_sampler, trial, explanation);
}

bool rbx_retrace_quietly(const struct rbx_trial *trial, rbx_try_function *try)
{
    struct rb_text_stream unwanted;
    bool repeats = retrace(try == rbx_try_next ? &rbx_systematic : &rbx_sampler, trial,
                           rb_open_text(&unwanted));
    free(rb_close_text(&unwanted));
    return repeats;
}
