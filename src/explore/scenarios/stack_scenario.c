/* Scenarios for stacks: keys may repeat, and every pushed value is new. */
#include "explore/scenarios/scenario.h"

static struct rb_operation with_key(struct rbx_scene *scene, enum rb_verb verb, rb_key key)
{
    if (rb_this_structure.values_only) {
        verb = verb == RB_READ ? RB_REMOVE : verb;
        key = 1;
    }
    return (struct rb_operation){
        .verb = verb, .key = key, .value = verb == RB_ADD ? ++scene->last_value : 0};
}

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)thread;
    return with_key(scene, verb, rbx_any_key(scene));
}

static struct rb_operation prologue(struct rbx_scene *scene, enum rb_verb verb, uint32_t n)
{
    return with_key(scene, verb, scene->keys[n % scene->key_count]);
}

const struct rbx_scenario rbx_stack_scenario = {
    .stays_near_initial = true,
    .begin = rbx_pick_keys,
    .choose = choose,
    .prologue = prologue,
};
