/* Synchrobench's workload for sets. A worker's successful updates alternate between insert and
 * remove, so the size stays within one key a thread of where it began. */
#ifndef RB_HARNESS_SET_WORKLOAD_H
#define RB_HARNESS_SET_WORKLOAD_H

#include "harness/workloads/turn.h"

extern const struct rb_workload *const rb_set_workload;

static const struct rb_loop_traits rb_set_loop_traits = {.plain_attempts = true};

/* Under -A a lookup is for the key last inserted, while there is one. With no updates at all,
 * every other lookup is for a key that is known to be there. */
RB_INLINE rb_key rb_set_alternate_lookup(struct rb_chooser *chooser)
{
    if (chooser->update_pct == 0)
        chooser->last_added = chooser->last_added ? 0 : chooser->sample_key;
    return chooser->last_added ? chooser->last_added : rb_choose_key(chooser);
}

/* Runs a scan, and times, records and checks it. */
void rb_set_scan(struct rb_worker *worker, struct rb_operation *op, bool timed);

RB_INLINE struct rb_operation rb_set_choose(struct rb_chooser *chooser)
{
    struct rb_operation op = {.verb = RB_READ};
    if (rb_update_is_due(chooser))
        op.verb = chooser->last_added ? RB_REMOVE : RB_ADD;

    if (!chooser->alternate || op.verb == RB_ADD) {
        op.key = rb_choose_key(chooser);
    } else if (op.verb == RB_READ) {
        op.key = rb_set_alternate_lookup(chooser);
    } else {
        op.key = chooser->last_added;
        chooser->last_added = 0;
    }
    return op;
}

RB_INLINE void rb_set_perform(struct rb_turn *turn, struct rb_operation op)
{
    if (!turn->plain && rb_is_scan(RB_SET, op))
        rb_set_scan(turn->worker, &op, rb_turn_is_timed(turn));
    else
        rb_turn_apply(turn, &op, false);
    if (!rb_turn_count(turn, &op))
        return;
    rb_turn_fingerprint(turn, &op);
    rb_alternate_updates(&turn->chooser, &op);
}

#endif
