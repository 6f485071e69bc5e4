/* How the benchmarks turn an allocation's size into its device and category, and a ledger's
 * readings into what the harness expects. */
#ifndef RB_ACCOUNTING_ALLOCATION_H
#define RB_ACCOUNTING_ALLOCATION_H

#include "reclaim/reclaim.h"
#include "seqlock-accounting/ledger/seqlock.h"
#include "structure/structure.h"

#define BUSY_DEVICES 4

static inline unsigned device_of(rb_key bytes)
{
    return bytes % BUSY_DEVICES;
}

static inline enum ledger_category category_of(rb_key bytes)
{
    return (enum ledger_category)(bytes % LEDGER_CATEGORIES);
}

static inline unsigned account_count(struct rb_sizing sizing)
{
    return sizing.producers + sizing.initial;
}

static inline enum rb_sum_quality judge_sum(struct rb_thread *self, struct ledger_reading sum)
{
    rb_counter_add(&self->restarts, (int64_t)sum.retries);
    return sum.best_effort                        ? RB_SUM_BEST_EFFORT
           : sum.total == sum_of_categories(&sum) ? RB_SUM_CONSISTENT
                                                  : RB_SUM_TORN;
}

/* For a walk. An account holds one allocation at most, so a device's total is an element. */
static inline const char *visit_usage(struct ledger_reading usage, rb_visitor *visit, void *context)
{
    if (usage.best_effort || usage.total != sum_of_categories(&usage) || usage.total > RB_KEY_MAX)
        return "an account's total is not the sum of its categories";
    if (usage.total)
        visit(context, (rb_key)usage.total, 0);
    return NULL;
}

#endif
