/* What the demonstrations about a scheme share. The structure holds A, B and C. While thread 1 is
 * paused with a pointer to A, thread 2 removes A, and the scheme is asked to free it. */
#ifndef RB_HARNESS_DEMO_RECLAIMING_H
#define RB_HARNESS_DEMO_RECLAIMING_H

#include "harness/demo/stage.h"

#define RB_THREE_ELEMENTS                                                                          \
    {                                                                                              \
        .initial = 3, .range = ELEMENTS, .producers = 1                                            \
    }

/* From thread 1's probe: runs the task, which must call rb_reclaim_eagerly(). */
void rb_interfere(struct rb_stage *stage, rb_demo_task *task);

bool rb_has_interfered(const struct rb_stage *stage);

/* Exits with 2 if thread 1's operation has ended with no pause. */
void rb_require_interference(const struct rb_stage *stage);

/* Gives the scheme every chance to free what thread 2 has retired. */
void rb_reclaim_eagerly(struct rb_stage *stage, struct rb_thread *self);

/* For a watch: tells of a free during the pause. Returns the element, or ELEMENTS. */
enum element rb_notice_free(struct rb_watch *watch, void *node);

#endif
