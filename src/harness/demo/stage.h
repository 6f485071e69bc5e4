/* What a demonstration is, and what it is played with.
 *
 * Thread 1 is paused by a probe in the middle of an operation. The probe hands thread 2 a task and
 * waits until it is done. So only one thread runs at a time, and nothing depends on timing. A
 * process plays one demonstration, which may keep its state in static variables. */
#ifndef RB_HARNESS_DEMO_STAGE_H
#define RB_HARNESS_DEMO_STAGE_H

#include <semaphore.h>

#include "harness/workloads/workload.h"
#include "structure/lesson.h"

enum { RB_DEMO_THREADS = 2 };

/* The elements, which a story calls by these letters. */
enum element { A, B, C, D, ELEMENTS };

struct rb_stage;
typedef void rb_demo_task(struct rb_stage *stage, struct rb_thread *self);

struct rb_demo {
    struct rb_choice choice;
    const char *explorer_flags; /* with which the explorer finds such a bug; NULL if it does not */
    struct rb_sizing sizing;
    rb_demo_task *play; /* on thread 1, with the structure created and empty */

    /* One about the scheme runs on the default variant of a structure that sets has_demos, and
     * strikes if the scheme is unsafe. It sets this, to say which kinds of structure it is for. */
    bool (*suits)(const struct rb_workload *workload);

    /* One about a structure sets these instead. No scheme changes how it ends. */
    bool (*runs_on)(const struct rb_lesson *lesson);
    bool (*strikes)(const struct rb_algorithm *algorithm);

    /* Optional: the domain's watch, and what to do after the structure has been destroyed. */
    bool (*intercept)(struct rb_watch *watch, void *node);
    void (*clean_up)(struct rb_stage *stage);
};

struct rb_stage {
    const struct rb_demo *demo;
    const struct rb_program *program;
    const struct rb_workload *workload;
    const struct rb_config *config;
    const struct rb_algorithm *algorithm;
    struct rb_domain *domain;
    void *instance;
    uint64_t now_ns; /* the scheme's clock */

    struct rb_probe probe;
    struct rb_watch watch;
    void *nodes[ELEMENTS]; /* see rb_stage_add() */
    bool freed[ELEMENTS];

    struct rb_verdict verdict;
    bool is_wrecked;      /* there is no safe way to take the structure apart */
    int64_t frees_undone; /* the domain counted them, but the watch never let them happen */

    rb_counter steps;
    _Atomic pid_t tids[RB_DEMO_THREADS];
    pthread_t thread_2;
    rb_demo_task *task;
    sem_t task_given, task_done;
};

/* Thread 1 calls these before and after the play. They start and end thread 2. */
void rb_stage_open(struct rb_stage *stage);
void rb_stage_close(struct rb_stage *stage);

/* Returns when thread 2 has attached, run the task and detached. */
void rb_on_thread_2(struct rb_stage *stage, rb_demo_task *task);

/* Prints the next numbered step. */
RB_PRINTF(2) void rb_narrate(struct rb_stage *stage, const char *format, ...);

/* Gives `self` the stage's probe, which from now on calls `reached`. */
void rb_stage_probe(struct rb_stage *stage, struct rb_thread *self,
                    void (*reached)(struct rb_probe *, enum rb_probe_point, void *));

/* Each returns the operation, with its results. */
struct rb_operation rb_stage_apply(struct rb_stage *stage, struct rb_thread *self,
                                   struct rb_operation op);
struct rb_operation rb_stage_perform(struct rb_stage *stage, struct rb_thread *self,
                                     enum rb_verb verb, enum element element);

/* Adds an element, and notes its node. That lies in `block`, or in a new one if that is NULL. */
void rb_stage_add(struct rb_stage *stage, struct rb_thread *self, enum element element,
                  char *block);

/* Adds the first `count` elements, so that a walk meets A first. */
void rb_stage_fill(struct rb_stage *stage, struct rb_thread *self, unsigned count);

/* Whose node it is, or ELEMENTS. Where an address was used twice, it is the earlier element's. */
enum element rb_stage_element_at(const struct rb_stage *stage, const void *node);

static inline int rb_letter(enum element element)
{
    return 'A' + (int)element;
}

#endif
