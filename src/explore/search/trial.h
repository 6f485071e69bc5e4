/* One schedule of the subject, run once. */
#ifndef RB_EXPLORE_SEARCH_TRIAL_H
#define RB_EXPLORE_SEARCH_TRIAL_H

#include "explore/engine/scheduler.h"
#include "explore/engine/subject.h"

struct rbx_trial {
    struct rbx_schedule schedule;
    struct rbx_result result;
};

/* Once, before all else. */
void rbx_trials_setup(const struct rbx_subject *subject);

typedef struct rbx_trial rbx_try_function(struct rbx_schedule schedule);

struct rbx_trial rbx_try(struct rbx_schedule schedule);

/* With every check, where rbx_try() makes some in only a share of the schedules. */
struct rbx_trial rbx_try_thoroughly(struct rbx_schedule schedule);

/* As it is, with no second run to look for unset memory. */
struct rbx_result rbx_try_with(const struct rbx_strategy *strategy, struct rbx_schedule schedule);

/* The next of a systematic search. */
struct rbx_trial rbx_try_next(struct rbx_schedule schedule);

/* Runs it again with the trace on. The subject may add to `explanation`. Returns false if it did
 * not end as it had. */
bool rbx_retrace(const struct rbx_trial *trial, FILE *explanation);

/* The same with no explanation, for a trial that `try` has just made. */
bool rbx_retrace_quietly(const struct rbx_trial *trial, rbx_try_function *try);

#endif
