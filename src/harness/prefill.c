#include "harness/prefill.h"

#include <inttypes.h>

#include "harness/workloads/workload.h"

/* A list filled in key order would lie in memory in key order, and the prefetcher would flatter
 * it. So the nodes are allocated first, and used in random order. Nodes that differ in size cannot
 * be, but only trees and tables have those, and their keys come in random order. */
static void **shuffled_blocks(struct rb_random *random, uint32_t count, size_t size)
{
    void **blocks = rb_malloc(count * sizeof *blocks);
    for (uint32_t i = 0; i < count; i++)
        blocks[i] = rb_malloc(size);
    rb_shuffle(random, blocks, count, sizeof *blocks);
    return blocks;
}

void rb_prefill(struct rb_run *run)
{
    const struct rb_config *config = &run->config;
    struct rb_thread *self = rb_attach(run->domain);
    uint32_t count = (uint32_t)config->initial;
    struct rb_random random = rb_random_seeded(config->seed, 0);
    rb_key *keys = run->workload->plan_prefill(run, &random);
    run->sample_key = count ? keys[rb_random_below(&random, count)] : 1;
    void **blocks =
        run->algorithm->node.of ? NULL : shuffled_blocks(&random, count, self->block_size);

    rb_allow_time_for(run, count);
    rb_run_advance(run, RB_PREFILL);
    struct rb_sizing sizing = {.threads = run->domain->config.threads,
                               .initial = count,
                               .range = (uint32_t)config->range,
                               .producers = (unsigned)config->threads,
                               .load_factor = (uint32_t)config->load_factor};
    run->instance = run->algorithm->create(self, sizing);
    for (uint32_t i = 0; i < count; i++) {
        struct rb_operation op = {.verb = RB_ADD, .ok = true, .key = keys[i]};
        if (run->workload->prefill_value)
            op.value = run->workload->prefill_value(config, i, op.key);
        rb_stock_block(self, blocks ? blocks[i] : NULL);
        /* In a cluster the key names a worker, whose own process does the adding. */
        if (!run->cluster || rb_is_local(run, op.key - 1))
            rb_apply(run->program->structure->kind, run->algorithm, self, run->instance, &op);
        rb_unstock(self);
        if (!op.ok)
            RB_JUDGE(&run->verdict, RB_CORRUPT, "the prefill could not add key %" PRIu32, op.key);
        run->checksum += rb_fingerprint(op.key, run->workload->value_is_owner ? 0 : op.value);
        rb_counter_add(&run->chores, 1);
    }
    free(blocks);
    free(keys);
    rb_detach(self);
}
