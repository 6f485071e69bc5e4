/* Scenarios for queues: the last thread is the consumer, and the others are its producers. */
#include "explore/scenarios/scenario.h"

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    rb_key producer = thread + 1 == scene->threads ? 0 : thread + 1;
    if (verb == RB_READ)
        return (struct rb_operation){.verb = RB_READ,
                                     .key = rb_this_structure.front_by_producer ? producer : 0};
    if (!producer)
        return (struct rb_operation){.verb = RB_REMOVE};
    return (struct rb_operation){.verb = RB_ADD, .key = producer, .value = ++scene->last_value};
}

const struct rbx_scenario rbx_queue_scenario = {.has_consumer = true, .choose = choose};
