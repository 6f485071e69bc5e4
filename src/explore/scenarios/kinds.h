/* The scenario of each kind of structure. This is the one place in the explorer that names them. */
#ifndef RB_EXPLORE_SCENARIOS_KINDS_H
#define RB_EXPLORE_SCENARIOS_KINDS_H

#include "explore/scenarios/scenario.h"

extern const struct rbx_scenario rbx_set_scenario, rbx_stack_scenario, rbx_queue_scenario,
    rbx_accounts_scenario;

static inline const struct rbx_scenario *rbx_scenario_for(enum rb_kind kind)
{
    static const struct rbx_scenario *const scenarios[] = {[RB_SET] = &rbx_set_scenario,
                                                           [RB_STACK] = &rbx_stack_scenario,
                                                           [RB_QUEUE] = &rbx_queue_scenario,
                                                           [RB_ACCOUNTS] = &rbx_accounts_scenario};
    return scenarios[kind];
}

#endif
