/* A scenario is what the explorer does to one kind of structure: which operations its threads are
 * given, and what must hold at the end. play.c does all that is the same for every kind. */
#ifndef RB_EXPLORE_SCENARIOS_SCENARIO_H
#define RB_EXPLORE_SCENARIOS_SCENARIO_H

#include "check/history.h"

#define RBX_MAX_THREADS 4
#define RBX_MAX_KEYS 6

/* A prologue brings a structure to one of its thresholds, one operation at a time, before the
 * threads start. A churn adds and removes in turn, and a growth only adds. */
enum rbx_prologue { RBX_NO_PROLOGUE, RBX_CHURN, RBX_GROWTH, RBX_PROLOGUES };

/* The schedule's setting. */
struct rbx_scene {
    const struct rb_algorithm *algorithm;
    void *instance;
    unsigned threads;
    enum rbx_prologue prologue;
    uint32_t prologue_length;
    bool may_have_many_consumers;
    uint32_t most_elements; /* that there can be at any time */
    uint32_t widest_range;  /* that the structure can be asked for */

    /* The scenario's to set. */
    uint32_t range;
    unsigned key_count;
    rb_key keys[RBX_MAX_KEYS];
    uint64_t last_value;
    unsigned more_consumers; /* beyond the one that has_consumer gives */
};

struct rbx_scenario {
    bool has_consumer;       /* the last thread produces nothing */
    bool starts_empty;       /* there is no prefill, and no growth */
    bool known_by_key;       /* a trace names an element by its key, not its value */
    bool stays_near_initial; /* the harness promises that, so sizing.initial must count a growth */

    /* Before the structure is created: sets the range, and the keys that will meet. */
    void (*begin)(struct rbx_scene *scene);

    /* An operation for this thread's script. The verb is a suggestion. */
    struct rb_operation (*choose)(struct rbx_scene *scene, enum rb_verb verb, unsigned thread);

    /* The prologue's add of its nth element, or the remove that undoes it. */
    struct rb_operation (*prologue)(struct rbx_scene *scene, enum rb_verb verb, uint32_t n);

    /* The rest is optional. */

    /* In each thread, before its first operation. */
    void (*begin_thread)(const struct rbx_scene *scene, unsigned thread);

    /* Changes an operation just before it runs, if it depends on how earlier ones went. */
    void (*revise)(struct rb_operation *op, unsigned thread);

    /* In place of rb_apply(). */
    void (*perform)(const struct rbx_scene *scene, struct rb_thread *self, unsigned thread,
                    struct rb_operation *op);

    /* Whether a finished operation says nothing about the contents, and stays out of the history.
     */
    bool (*is_void)(const struct rb_operation *op);

    /* In place of the check that the history is linearizable. */
    void (*check)(const struct rb_contents *after);
};

/* A begin() for kinds with keys. They are neighbours, the least and greatest there can be, or a
 * stride apart, so that they fall in one bucket or stripe. */
void rbx_pick_keys(struct rbx_scene *scene);

rb_key rbx_any_key(const struct rbx_scene *scene);

#endif
