/* The workload for accounting. Each worker has an account, in which it records an allocation and
 * then removes it, in turn. Its reads are sums over all of the accounts. */
#ifndef RB_HARNESS_ACCOUNTS_WORKLOAD_H
#define RB_HARNESS_ACCOUNTS_WORKLOAD_H

#include "harness/workloads/turn.h"

extern const struct rb_workload *const rb_accounts_workload;

/* The empty asm makes the loop compute the arguments, as it would for a real operation. */
static inline bool rb_change_nothing(struct rb_thread *self, void *accounts, unsigned account,
                                     rb_key bytes, bool add)
{
    __asm__ volatile("" : : "r"(self), "r"(accounts), "r"(account), "r"(bytes), "r"(add));
    return true;
}

static inline enum rb_sum_quality rb_sum_nothing(struct rb_thread *self, void *accounts,
                                                 rb_key choice)
{
    rb_change_nothing(self, accounts, 0, choice, false);
    return RB_SUM_CONSISTENT;
}

static const struct rb_algorithm rb_no_accounts = {
    .accounts = {.change = rb_change_nothing, .sum = rb_sum_nothing}};

static const struct rb_loop_traits rb_accounts_loop_traits = {.idle = &rb_no_accounts};

RB_INLINE struct rb_operation rb_accounts_choose(struct rb_chooser *chooser)
{
    if (!rb_update_is_due(chooser))
        return (struct rb_operation){.verb = RB_READ, .key = rb_choose_key(chooser)};
    if (chooser->last_added)
        return (struct rb_operation){RB_REMOVE, false, chooser->last_added, chooser->account};
    return (struct rb_operation){RB_ADD, false, rb_choose_key(chooser), chooser->account};
}

RB_INLINE void rb_accounts_perform(struct rb_turn *turn, struct rb_operation op)
{
    if (op.verb == RB_READ) {
        rb_turn_observe(turn, &op, rb_turn_is_sampled(turn), false);
        turn->worker->wrong_results += op.value == RB_SUM_TORN;
        turn->worker->best_effort_reads += op.value == RB_SUM_BEST_EFFORT;
    } else if (turn->plain && turn->plain->accounts.look_up) {
        op.ok =
            turn->plain->accounts.change_own(turn->chooser.own_account, op.key, op.verb == RB_ADD);
    } else {
        rb_turn_apply(turn, &op, false);
    }
    if (rb_turn_count(turn, &op))
        rb_alternate_updates(&turn->chooser, &op);
}

#endif
