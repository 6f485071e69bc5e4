#include "harness/workloads/workload.h"

rb_key *rb_plan_random_keys(const struct rb_run *run, struct rb_random *random)
{
    rb_key *keys = rb_malloc(run->config.initial * sizeof *keys);
    for (uint64_t i = 0; i < run->config.initial; i++)
        keys[i] = rb_draw_key(random, (uint32_t)run->config.range, NULL);
    return keys;
}
