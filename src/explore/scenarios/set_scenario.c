/* Scenarios for sets: few keys, so that operations meet. */
#include "explore/engine/scheduler.h"
#include "explore/scenarios/scenario.h"

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)thread;
    return (struct rb_operation){.verb = verb,
                                 .key = 1 + rb_random_below(rbx_random(), scene->range)};
}

const struct rbx_scenario rbx_set_scenario = {.known_by_key = true, .choose = choose};
