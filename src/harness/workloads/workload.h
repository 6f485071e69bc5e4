/* A workload is what the harness does to one kind of structure: which operations it chooses, how
 * it fills the structure, and what it expects to find there afterwards. This table has the parts
 * that are not timed; turn.h describes those that are compiled into the measuring loop. */
#ifndef RB_HARNESS_WORKLOAD_H
#define RB_HARNESS_WORKLOAD_H

#include "harness/state/run.h"

/* The demonstrations, by their place in a workload's choices. Every kind has the first. */
enum { RB_DEMO_USE_AFTER_FREE, RB_DEMO_ABA };
#define RB_USE_AFTER_FREE_DEMO                                                                     \
    {                                                                                              \
        "use-after-free", NULL, "a reader stands on a node while another thread removes it"        \
    }
extern const struct rb_choice rb_common_demos[];

struct rb_workload {
    const char *kind;
    struct {
        const char *threads, *update_rate, *initial_size, *range, *alternate;
    } help;
    unsigned default_update_pct;
    uint32_t own_default_range; /* if the range has nothing to do with the size, which is then 0 */
    bool has_consumer;          /* --consumers more workers than -t */
    bool times_reads;           /* even without --latency */
    bool value_is_owner; /* an operation's value says whose element it is, and is not stored */

    struct {
        const struct rb_choice *choices;
        bool newest_first;  /* the element that was added last is the first that a walk meets */
        bool items_move_up; /* an item may lie in the node before the one that came with it */
        /* Optional: the operation on the nth element, where that is not simply the key n + 1. */
        struct rb_operation (*operation)(const struct rb_structure *structure, enum rb_verb verb,
                                         unsigned element);
    } demo;

    /* The keys to add at the start, in order. The caller frees them. */
    rb_key *(*plan_prefill)(const struct rb_run *run, struct rb_random *random);

    /* The rest is optional. */

    /* Exits with 2 on settings that make no sense for this kind. */
    void (*validate)(const struct rb_config *config);

    /* The value for an element of the prefill, which no other may have. */
    uint64_t (*prefill_value)(const struct rb_config *config, uint32_t index, rb_key key);

    /* Before the workers start, and after they have gone. */
    void (*set_up)(struct rb_run *run);
    void (*clean_up)(struct rb_run *run);

    /* Each worker calls these before its first operation, and after its last. */
    void (*begin)(struct rb_worker *worker);
    void (*end)(struct rb_worker *worker);

    /* False if a read is to be given no key. */
    bool (*reads_by_key)(const struct rb_structure *structure);

    /* Says what is wrong with the final walk's meeting this element after the key `previous`,
     * which is 0 at first; or returns NULL. */
    const char *(*inspect)(const struct rb_run *run, rb_key previous, rb_key key, uint64_t value);

    /* What a worker's wrong_results counts, and whether this algorithm is allowed any. */
    const char *wrong_result;
    bool (*may_be_wrong)(const struct rb_algorithm *algorithm);

    /* Why fewer updates took effect than were asked for, and what to do about it. */
    const char *(*explain_shortfall)(const struct rb_config *config);

    /* Adds the result fields that only this kind has. */
    void (*put_fields)(struct rb_record *record, const struct rb_run *run, bool measured);
};

/* A plan_prefill() for kinds whose keys may repeat. */
rb_key *rb_plan_random_keys(const struct rb_run *run, struct rb_random *random);

#endif
