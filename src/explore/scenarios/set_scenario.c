/* Scenarios for sets: few keys, so that operations meet. */
#include "explore/engine/scheduler.h"
#include "explore/scenarios/scenario.h"

/* A scan's bound: a key in play, or one off it so as to fall in a gap, or an end of the range. */
static rb_key any_bound(const struct rbx_scene *scene)
{
    rb_key key = rbx_any_key(scene);
    const rb_key bounds[] = {key, key, key, key, key - 1, key + 1, 1, scene->range};
    rb_key bound = bounds[rbx_below(RB_LENGTH(bounds))];
    return bound >= 1 && bound <= scene->range ? bound : key;
}

static struct rb_operation choose_scan(const struct rbx_scene *scene)
{
    rb_key one = any_bound(scene), other = any_bound(scene);
    if (rbx_one_in(3))
        one = 1, other = scene->range;
    return (struct rb_operation){
        .verb = RB_READ, .key = one < other ? one : other, .value = one < other ? other : one};
}

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)thread;
    if (verb == RB_READ && scene->algorithm->scan && rbx_one_in(2))
        return choose_scan(scene);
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
