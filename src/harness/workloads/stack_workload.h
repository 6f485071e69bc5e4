/* The workload for stacks. A worker's updates are runs of pushes and equal runs of pops, so the
 * depth stays near where it began. Tossing a coin instead would cost more in mispredicted branches
 * than a push does, and hide the differences that we are here to measure. */
#ifndef RB_HARNESS_STACK_WORKLOAD_H
#define RB_HARNESS_STACK_WORKLOAD_H

#include "harness/workloads/turn.h"

extern const struct rb_workload *const rb_stack_workload;

static const struct rb_loop_traits rb_stack_loop_traits = {0};

RB_INLINE struct rb_operation rb_stack_choose(struct rb_chooser *chooser)
{
    if (!rb_update_is_due(chooser))
        return (struct rb_operation){.verb = RB_READ, .key = rb_choose_key(chooser)};
    if (chooser->turn >= chooser->swing)
        return (struct rb_operation){.verb = RB_REMOVE};
    return (struct rb_operation){
        .verb = RB_ADD, .key = rb_choose_key(chooser), .value = ++chooser->last_value};
}

RB_INLINE void rb_stack_perform(struct rb_turn *turn, struct rb_operation op)
{
    rb_turn_apply(turn, &op, false);
    if (!rb_turn_count(turn, &op))
        return;
    rb_turn_fingerprint(turn, &op);
    if (++turn->chooser.turn == 2 * turn->chooser.swing)
        turn->chooser.turn = 0;
}

#endif
