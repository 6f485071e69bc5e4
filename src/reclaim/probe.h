/* Ways to look inside a running structure, for the stalled reader and the demonstrations.
 *
 * A probe is called in the middle of its thread's operations, and may pause there. Only the copy of
 * a structure that is compiled with RB_PROBES calls it; the copy that is measured has no trace of
 * it. A watch belongs to the domain, and is called by whichever thread frees a node. */
#ifndef RB_RECLAIM_PROBE_H
#define RB_RECLAIM_PROBE_H

#include "reclaim/domain.h"
#include "reclaim/link.h"

enum rb_probe_point {
    RB_AFTER_LOAD,  /* with the node that is now in a guard, or NULL */
    RB_BEFORE_CAS,  /* with the node that is expected */
    RB_LESSON_STEP, /* with no node, but what structure/lesson.h says of that lesson */
};

struct rb_probe {
    void (*reached)(struct rb_probe *probe, enum rb_probe_point point, void *node);
};

struct rb_watch {
    /* Returns true to keep the node's block from free(). */
    bool (*intercept)(struct rb_watch *watch, void *node);
};

RB_INLINE void rb_probe(struct rb_thread *self, enum rb_probe_point point, rb_ref ref)
{
#ifdef RB_PROBES
    if (self->probe)
        self->probe->reached(self->probe, point, rb_node(ref));
#else
    (void)self, (void)point, (void)ref;
#endif
}

RB_INLINE void rb_probe_step(struct rb_thread *self, void *step)
{
#ifdef RB_PROBES
    if (self->probe)
        self->probe->reached(self->probe, RB_LESSON_STEP, step);
#else
    (void)self, (void)step;
#endif
}

#endif
