/* Scenarios for stacks: keys may repeat, and every pushed value is new. */
#include "explore/engine/scheduler.h"
#include "explore/scenarios/scenario.h"

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)thread;
    struct rb_operation op = {.verb = verb, .key = 1 + rb_random_below(rbx_random(), scene->range)};
    if (verb == RB_ADD)
        op.value = ++scene->last_value;
    return op;
}

const struct rbx_scenario rbx_stack_scenario = {.choose = choose};
