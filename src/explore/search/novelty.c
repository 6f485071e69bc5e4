#include "explore/search/novelty.h"

#include "explore/engine/scheduler.h"

enum { SLOTS = 1 << 18, KEPT = 4096, WATCHED_STEPS = 20000, SMALL_VALUES = 8 };

struct rbx_sightings rbx_sightings;

static uint64_t pairs[SLOTS]; /* a hash table */
static size_t pair_count;

static struct kept {
    struct rbx_schedule schedule;
    uint32_t step;
} kept[KEPT]; /* a ring */

static size_t kept_count;

/* Of each fiber, short hashes of the last two that it got from others. */
static uint32_t last_reads[RBX_MAX_FIBERS];
RBX_PER_FIBER(last_reads);

static uint64_t *slot_of(uint64_t pair)
{
    size_t slot = pair % SLOTS;
    while (pairs[slot] && pairs[slot] != pair)
        slot = (slot + 1) % SLOTS;
    return &pairs[slot];
}

void rbx_forget_pairs(void)
{
    if (pair_count)
        memset(pairs, 0, sizeof pairs);
    pair_count = kept_count = 0;
}

void rbx_begin_sightings(void)
{
    rbx_sightings.count = 0;
}

void rbx_sight(const void *stored_at, bool is_own, uint64_t value)
{
    if (rbx_result.steps > WATCHED_STEPS || rbx_sightings.count == RBX_MOST_SIGHTINGS)
        return;
    uint64_t read = rb_mix(rb_mix((uintptr_t)rbx_calls[rbx_self()].latest) + (uintptr_t)stored_at +
                           (value + 1 < SMALL_VALUES ? rb_mix(value) : 0));
    uint64_t pair = rb_mix(read + last_reads[rbx_self()]) | UINT64_C(1) << 63;
    if (!is_own)
        last_reads[rbx_self()] = last_reads[rbx_self()] << 16 | (uint16_t)read;
    if (is_own || *slot_of(pair))
        return;
    for (unsigned i = 0; i < rbx_sightings.count; i++)
        if (rbx_sightings.list[i].pair == pair)
            return;
    rbx_sightings.list[rbx_sightings.count].pair = pair;
    rbx_sightings.list[rbx_sightings.count++].step = (uint32_t)rbx_result.steps;
}

void rbx_learn(const struct rbx_schedule *schedule, const struct rbx_sightings *sightings)
{
    uint32_t step = 0;
    for (unsigned i = 0; i < sightings->count && pair_count < SLOTS / 2; i++) {
        uint64_t *slot = slot_of(sightings->list[i].pair);
        if (*slot)
            continue;
        *slot = sightings->list[i].pair;
        pair_count++;
        step = step ? step : sightings->list[i].step;
    }
    if (step)
        kept[kept_count++ % KEPT] = (struct kept){*schedule, step};
}

/* What was found late is rare, so the later ones are taken more often. */
bool rbx_steer(struct rbx_schedule *schedule)
{
    struct rb_random random = {rb_mix(schedule->seed + schedule->variation)};
    if (!kept_count)
        return false;
    uint32_t choice = kept_count < KEPT ? (uint32_t)kept_count : KEPT;
    uint32_t back = rb_random_below(&random, 1 + rb_random_below(&random, choice));
    back = rb_random_below(&random, 1 + back);
    const struct kept *parent = &kept[(kept_count - 1 - back) % KEPT];
    *schedule = parent->schedule;
    unsigned at = 0;
    while (at + 1 < RBX_MOST_BRANCHES && schedule->branches[at].step &&
           schedule->branches[at].step <= parent->step)
        at++;
    memset(schedule->branches + at, 0, (RBX_MOST_BRANCHES - at) * sizeof *schedule->branches);
    schedule->branches[at] = (struct rbx_branch){(uint16_t)(parent->step + 1),
                                                 (uint16_t)rb_random_below(&random, 1 << 16)};
    return true;
}
