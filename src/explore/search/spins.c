#include "explore/search/spins.h"

#include "explore/engine/fingerprint.h"
#include "explore/engine/scheduler.h"

enum { VISITS = 32, LOCK_SLOTS = 4096 };

struct visit {
    const void *code;
    struct rbx_step step;
    uint64_t print;
    unsigned deviations, number;
};

static struct past {
    uint64_t effects, hook;
    unsigned count;
    struct visit visits[VISITS]; /* a ring of its steps since its last effect */
} pasts[RBX_MAX_FIBERS];

/* A turn that takes a lock and gives it back is not quite for nothing: it can make another thread's
 * trylock fail. So we note, over the whole search, which locks are used in each way. */
enum { POLLED = 1, TRIED = 2 };
static uint8_t locks[LOCK_SLOTS];

void rbx_spins_start(void)
{
    memset(locks, 0, sizeof locks);
}

void rbx_forget_visits(unsigned fiber)
{
    pasts[fiber].count = 0;
}

static void note_lock(const volatile void *address, uint8_t way)
{
    if ((locks[rb_mix((uintptr_t)address) % LOCK_SLOTS] |= way) == (POLLED | TRIED))
        rbx_result.gap = "a thread polls under a lock that another thread tries to take";
}

enum rbx_spin rbx_visit(struct rbx_step step, unsigned deviations,
                        unsigned (*keep)(unsigned answer))
{
    struct past *past = &pasts[rbx_self()];
    const struct rbx_calls *calls = &rbx_calls[rbx_self()];
    if (step.action == RBX_USES)
        note_lock(step.address, TRIED);
    if (past->effects != rbx_effects[rbx_self()])
        past->count = 0;
    past->effects = rbx_effects[rbx_self()];

    /* A stand-in that takes several steps is not a loop of the tested code. */
    bool is_first = past->hook != calls->hooks;
    past->hook = calls->hooks;
    struct visit now = {is_first ? calls->latest : NULL, step, is_first ? rbx_fingerprint() : 0,
                        deviations, past->count};
    unsigned kept = past->count < VISITS ? past->count : VISITS, match = 0;
    bool been_here = false;
    for (unsigned i = 0; i < kept && is_first; i++) {
        bool same_place =
            past->visits[i].code == now.code && past->visits[i].step.address == step.address;
        been_here |= same_place;
        match = same_place && past->visits[i].print == now.print ? i + 1 : match;
    }
    match = been_here ? keep(match) : 0;
    if (!match || match > kept) {
        past->visits[past->count++ % VISITS] = now;
        return RBX_MOVED_ON;
    }
    const struct visit *then = &past->visits[match - 1];
    for (unsigned i = 0; i < kept; i++)
        if (past->visits[i].number >= then->number && past->visits[i].step.action == RBX_UNLOCKS)
            note_lock(past->visits[i].step.address, POLLED);
    return then->deviations == deviations ? RBX_SPUN : RBX_SPUN_ODDLY;
}
