/* The workload for stacks. A worker's updates are runs of pushes and equal runs of pops, so the
 * depth stays near where it began. Tossing a coin instead would cost more in mispredicted branches
 * than a push does, and hide the differences that we are here to measure. */
#ifndef RB_HARNESS_STACK_WORKLOAD_H
#define RB_HARNESS_STACK_WORKLOAD_H

#include "harness/workloads/workload.h"

RB_INLINE struct rb_operation rb_stack_choose(struct rb_chooser *chooser)
{
    if (!rb_update_is_due(chooser))
        return (struct rb_operation){.verb = RB_READ, .key = rb_choose_key(chooser)};
    if (chooser->turn >= chooser->swing)
        return (struct rb_operation){.verb = RB_REMOVE};
    return (struct rb_operation){
        .verb = RB_ADD, .key = rb_choose_key(chooser), .value = ++chooser->last_value};
}

RB_INLINE void rb_stack_updated(struct rb_chooser *chooser)
{
    if (++chooser->turn == 2 * chooser->swing)
        chooser->turn = 0;
}

#endif
