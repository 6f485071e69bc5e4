/* A scenario is what the explorer does to one kind of structure: which operations its threads are
 * given, and what must hold at the end. play.c does all that is the same for every kind. */
#ifndef RB_EXPLORE_SCENARIOS_SCENARIO_H
#define RB_EXPLORE_SCENARIOS_SCENARIO_H

#include "check/history.h"

#define RBX_MAX_THREADS 4

/* The schedule's setting. */
struct rbx_scene {
    const struct rb_algorithm *algorithm;
    void *instance;
    unsigned threads;
    uint32_t range;
    uint64_t last_value;
};

struct rbx_scenario {
    bool has_consumer; /* the last thread produces nothing */
    bool starts_empty; /* there is no prefill */
    bool known_by_key; /* a trace names an element by its key, not its value */

    /* An operation for this thread's script. The verb is a suggestion. */
    struct rb_operation (*choose)(struct rbx_scene *scene, enum rb_verb verb, unsigned thread);

    /* The rest is optional. */

    /* Before the structure is created, and in each thread before its first operation. */
    void (*begin)(const struct rbx_scene *scene);
    void (*begin_thread)(const struct rbx_scene *scene, unsigned thread);

    /* Changes an operation just before it runs, if it depends on how earlier ones went. */
    void (*revise)(struct rb_operation *op, unsigned thread);

    /* In place of rb_apply(). */
    void (*perform)(const struct rbx_scene *scene, struct rb_thread *self, unsigned thread,
                    struct rb_operation *op);

    /* In place of the check that the history is linearizable. */
    void (*check)(const struct rb_contents *after);
};

#endif
