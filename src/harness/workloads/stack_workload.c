#include "harness/workloads/stack_workload.h"

#define MAX_SWING 8

/* Together the workers move the depth by a quarter at most, or by one element each. They begin
 * with pops if there is enough to pop, so that the node under a stalled reader is removed. */
static void begin(struct rb_worker *worker)
{
    const struct rb_config *config = &worker->run->config;
    struct rb_chooser *chooser = &worker->chooser;
    uint64_t share = config->alternate ? 1 : config->initial / 4 / config->threads;
    chooser->swing = share < 1 ? 1 : share > MAX_SWING ? MAX_SWING : (uint32_t)share;
    chooser->turn = config->initial >= config->threads ? chooser->swing : 0;
    if (worker->run->program->structure->values_only) {
        chooser->range = 1;
        chooser->zipf = NULL;
    }
}

static rb_key *plan_prefill(const struct rb_run *run, struct rb_random *random)
{
    rb_key *keys = rb_plan_random_keys(run, random);
    for (uint64_t i = 0; run->program->structure->values_only && i < run->config.initial; i++)
        keys[i] = 1;
    return keys;
}

static uint64_t prefill_value(const struct rb_config *config, uint32_t index, rb_key key)
{
    (void)config, (void)key;
    return 1 + (uint64_t)index;
}

static const struct rb_workload workload = {
    .kind = "stack",
    .help =
        {
            .threads = "Worker threads, 1 to 1024. Default: 1.",
            .update_rate = "The share of pushes and pops; the rest are searches. Default: 20.",
            .initial_size = "The depth at the start, which the run stays near. Default: 256, or "
                            "half the range if only -r is given.",
            .range = "Keys are drawn from 1..N, and may repeat. Default: twice the depth.",
            .alternate = "A thread pushes and pops in strict turns, not in runs of up to 8.",
        },
    .default_update_pct = 20,
    .demo = {.newest_first = true},
    .begin = begin,
    .plan_prefill = plan_prefill,
    .prefill_value = prefill_value,
};

const struct rb_workload *const rb_stack_workload = &workload;
