/* The workload for accounting. Each worker has an account, in which it records an allocation and
 * then removes it, in turn. Its reads are sums over all of the accounts. */
#ifndef RB_HARNESS_ACCOUNTS_WORKLOAD_H
#define RB_HARNESS_ACCOUNTS_WORKLOAD_H

#include "harness/run.h"

RB_INLINE struct rb_operation rb_accounts_choose(struct rb_chooser *chooser)
{
    if (!rb_update_is_due(chooser))
        return (struct rb_operation){.verb = RB_READ, .key = rb_choose_key(chooser)};
    if (chooser->last_added)
        return (struct rb_operation){RB_REMOVE, false, chooser->last_added, chooser->account};
    return (struct rb_operation){RB_ADD, false, rb_choose_key(chooser), chooser->account};
}

RB_INLINE void rb_accounts_summed(struct rb_worker *worker, const struct rb_operation *op)
{
    worker->wrong_results += op->value == RB_SUM_TORN;
    worker->best_effort_reads += op->value == RB_SUM_BEST_EFFORT;
}

#endif
