/* Scenarios for queues: the first threads are producers, and the rest consumers. */
#include "explore/engine/scheduler.h"
#include "explore/scenarios/scenario.h"

static unsigned producers_in(const struct rbx_scene *scene)
{
    return scene->threads - 1 - scene->more_consumers;
}

/* The range is the queue's capacity. Only a bounded queue may be given more than fits. */
static void begin(struct rbx_scene *scene)
{
    if (scene->may_have_many_consumers && scene->threads > 2 && !rbx_one_in(4))
        scene->more_consumers = 1 + rbx_below(scene->threads - 2);
    unsigned producers = producers_in(scene);
    bool tight = rb_this_structure.bounded && scene->prologue != RBX_GROWTH && rbx_one_in(2);
    scene->range = producers * (tight ? 1 + rbx_below(3) : scene->most_elements);
    scene->key_count = 1 + rbx_below(3);
}

static struct rb_operation as_producer(struct rbx_scene *scene, enum rb_verb verb, rb_key producer)
{
    bool values_only = rb_this_structure.values_only;
    if (verb == RB_READ && !values_only)
        return (struct rb_operation){.verb = RB_READ,
                                     .key = rb_this_structure.front_by_producer ? producer : 0};
    if (!producer)
        return (struct rb_operation){.verb = RB_REMOVE};
    uint64_t owner = values_only ? (uint64_t)producer << RB_SERIAL_BITS : 0;
    return (struct rb_operation){
        .verb = RB_ADD, .key = producer, .value = owner + ++scene->last_value};
}

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    return as_producer(scene, verb, thread < producers_in(scene) ? thread + 1 : 0);
}

static struct rb_operation prologue(struct rbx_scene *scene, enum rb_verb verb, uint32_t n)
{
    (void)n;
    return as_producer(scene, verb, verb == RB_ADD);
}

static bool is_refusal(const struct rb_operation *op)
{
    return rb_this_structure.bounded && op->verb == RB_ADD && !op->ok;
}

const struct rbx_scenario rbx_queue_scenario = {
    .has_consumer = true,
    .begin = begin,
    .choose = choose,
    .prologue = prologue,
    .is_void = is_refusal,
};
