/* Scenarios for sets: few keys, so that operations meet. */
#include "explore/scenarios/scenario.h"

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)thread;
    return (struct rb_operation){.verb = verb, .key = rbx_any_key(scene)};
}

/* A growth runs down the keys, which a sorted list takes in linear time. */
static struct rb_operation prologue(struct rbx_scene *scene, enum rb_verb verb, uint32_t n)
{
    rb_key key = scene->prologue == RBX_GROWTH ? scene->prologue_length + 1 - n : scene->keys[0];
    return (struct rb_operation){.verb = verb, .key = key};
}

const struct rbx_scenario rbx_set_scenario = {
    .known_by_key = true,
    .begin = rbx_pick_keys,
    .choose = choose,
    .prologue = prologue,
};
