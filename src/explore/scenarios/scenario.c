#include "explore/scenarios/scenario.h"

#include "explore/engine/scheduler.h"

/* 720720 is a multiple of every number up to 16. */
static const uint32_t strides[] = {2,    4,     8,       16,   64,     256,
                                   1024, 65536, 1 << 24, 1000, 720720, 17 * 31 * 97 * 101};

static void pick_extremes(struct rbx_scene *scene, unsigned first)
{
    uint32_t top = scene->range = scene->widest_range;
    const rb_key extremes[RBX_MAX_KEYS] = {top, 1, top - 1, 2, top / 2 + 1, top / 2};
    for (unsigned i = 0; i < scene->key_count; i++)
        scene->keys[i] = extremes[(first + i) % RBX_MAX_KEYS];
}

/* A growth adds the keys from 2 up, so these are some that it added and some that it did not. */
static void pick_beside_growth(struct rbx_scene *scene)
{
    scene->range = scene->prologue_length + 1 + RBX_MAX_KEYS;
    scene->key_count = RBX_MAX_KEYS;
    for (unsigned i = 0; i < RBX_MAX_KEYS; i++)
        scene->keys[i] = i % 3 == 2 ? 1 + rbx_below(scene->prologue_length + 1) : scene->range - i;
}

void rbx_pick_keys(struct rbx_scene *scene)
{
    static const unsigned counts[] = {1, 2, 2, 2, 3, 3, 4, RBX_MAX_KEYS};
    scene->key_count = counts[rbx_below(RB_LENGTH(counts))];
    if (rbx_schedule.threads && scene->key_count > 2)
        scene->key_count = 2;
    uint32_t layout = rbx_below(8), stride = strides[rbx_below(RB_LENGTH(strides))];
    if (scene->prologue == RBX_GROWTH) {
        pick_beside_growth(scene);
        return;
    }
    bool plain = rbx_trimmed(RBX_TRIM_KEYS) || rbx_schedule.threads;
    uint32_t offset = rbx_below(stride);
    if (layout == 0 && !plain) {
        pick_extremes(scene, offset % 2);
        return;
    }
    if (plain || layout > 2 || stride > scene->widest_range / (RBX_MAX_KEYS + 1))
        stride = 1;
    rb_key first = 1 + offset % stride;
    for (unsigned i = 0; i < scene->key_count; i++)
        scene->keys[i] = first + i * stride;
    scene->range = scene->keys[scene->key_count - 1];
}

rb_key rbx_any_key(const struct rbx_scene *scene)
{
    return scene->keys[rbx_below(scene->key_count)];
}
