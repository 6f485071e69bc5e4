#include "explore/search/spins.h"

#include <stdatomic.h>

#include "explore/engine/fingerprint.h"
#include "explore/engine/scheduler.h"
#include "explore/search/state.h"
#include "explore/search/workers.h"

enum { VISITS = 32, QUIET_STORES = 64, LOCK_SLOTS = 4096 };

struct visit {
    const void *code;
    struct rbx_step step;
    uint64_t print;
    unsigned deviations, number;
};

struct quiet_store {
    struct rbx_span place;
    unsigned visits; /* before it was last made */
    bool is_atomic;
};

static struct past {
    uint64_t effects, hook;
    unsigned count;
    struct visit visits[VISITS];              /* a ring of its steps since its last effect */
    unsigned quiet_count, visits_before_lost; /* the second, for the last that found no room */
    struct quiet_store quiet[QUIET_STORES];
} pasts[RBX_MAX_FIBERS];

static struct rbx_fibers with_quiet_stores RBX_PER_SCHEDULE;

/* A turn that takes a lock and gives it back is not quite for nothing: it can make another thread's
 * trylock fail. So we note, over the whole search, which locks are used in each way. */
enum { POLLED = 1, TRIED = 2 };
static _Atomic uint8_t *locks; /* workers share them */

/* States are compared, and stacks wiped, only once some fiber has come to a place twice with no
 * effect in between. That schedule starts again. */
static bool has_marks;

static bool *mark_of(const void *code)
{
    static bool marks[1 << 14];
    return &marks[(uintptr_t)code % RB_LENGTH(marks)];
}

bool rbx_may_be_spinning(void)
{
    return *mark_of(rbx_calls[rbx_self()].latest);
}

void rbx_spins_begin(void)
{
    rbx_wiping = has_marks;
}

void rbx_spins_start(void)
{
    locks = locks ? locks : rbx_shared_memory(LOCK_SLOTS);
    for (size_t i = 0; i < LOCK_SLOTS; i++)
        atomic_init(&locks[i], 0);
}

void rbx_forget_visits(unsigned fiber)
{
    pasts[fiber].count = pasts[fiber].quiet_count = pasts[fiber].visits_before_lost = 0;
    rbx_drop(&with_quiet_stores, fiber);
}

static struct past *own_past(void)
{
    struct past *past = &pasts[rbx_self()];
    if (past->effects != rbx_effects[rbx_self()])
        rbx_forget_visits(rbx_self());
    past->effects = rbx_effects[rbx_self()];
    return past;
}

void rbx_note_quiet_store(const volatile void *address, size_t size, bool is_atomic)
{
    struct past *past = own_past();
    unsigned i = 0;
    if (!past->count) /* It is in no turn yet. */
        return;
    while (i < past->quiet_count &&
           (past->quiet[i].place.start != address || past->quiet[i].place.size != size))
        i++;
    if (i == QUIET_STORES) {
        past->visits_before_lost = past->count;
        return;
    }
    past->quiet[i] = (struct quiet_store){{(char *)address, size}, past->count, is_atomic};
    rbx_add(&with_quiet_stores, rbx_self());
    past->quiet_count += i == past->quiet_count;
}

const struct rbx_fibers *rbx_with_quiet_stores(void)
{
    return &with_quiet_stores;
}

bool rbx_disturb_spin(unsigned fiber, const volatile void *address, size_t size)
{
    struct rbx_span touched = {(char *)address, size};
    for (unsigned i = 0; i < pasts[fiber].quiet_count; i++) {
        struct rbx_span place = pasts[fiber].quiet[i].place;
        if (rbx_span_holds(place, address) || rbx_span_holds(touched, place.start)) {
            rbx_forget_visits(fiber);
            return true;
        }
    }
    return false;
}

void rbx_note_change(const volatile void *address, const struct rbx_fibers *parked)
{
    size_t owner = rbx_stack_owner(address);
    if (owner < RBX_MAX_FIBERS && owner != rbx_self() && !rbx_has(parked, (unsigned)owner))
        rbx_forget_visits((unsigned)owner);
}

/* Keeps those of the turn since a visit that another fiber could see without a race. Plain ones
 * need a lock or an atomic store for that. */
static void keep_visible_stores(struct past *past, unsigned visit, bool has_unlocked)
{
    unsigned count = 0;
    bool has_released = has_unlocked;
    for (unsigned i = 0; i < past->quiet_count; i++) {
        if (past->quiet[i].visits <= visit)
            continue;
        has_released |= past->quiet[i].is_atomic;
        past->quiet[count++] = past->quiet[i];
    }
    past->quiet_count = has_released ? count : 0;
    if (past->visits_before_lost > visit)
        rbx_result.gap = "a loop that waits stores to more places than the explorer remembers";
}

static void note_lock(const volatile void *address, uint8_t way)
{
    if (!locks) /* A replay is no search. */
        return;
    _Atomic uint8_t *ways = &locks[rb_mix((uintptr_t)address) % LOCK_SLOTS];
    uint8_t known = atomic_load(ways);
    if (!(known & way))
        known = atomic_fetch_or(ways, way) | way;
    if (known == (POLLED | TRIED))
        rbx_result.gap = "a thread polls under a lock that another thread tries to take";
}

static enum rbx_spin judge_turn(struct past *past, const struct visit *then, unsigned deviations)
{
    const struct visit *last = NULL; /* of the steps that matter */
    unsigned count = 0;
    bool has_unlocked = false;
    for (unsigned number = then->number; number < past->count; number++) {
        const struct visit *visit = &past->visits[number % VISITS];
        last = visit->step.action < RBX_PASSES ? visit : last;
        count += visit->step.action < RBX_PASSES;
        if (visit->step.action == RBX_UNLOCKS)
            note_lock(visit->step.address, POLLED);
        has_unlocked |= visit->step.action == RBX_UNLOCKS;
    }
    keep_visible_stores(past, then->number, has_unlocked);
    if (past->quiet_count)
        return RBX_SPUN;
    /* A step that follows an odd option may yet be put off, for which the others have to run. */
    if (then->deviations != deviations)
        return !last || last->deviations == then->deviations ? RBX_SPUN_ON_OLDER : RBX_SPUN;
    bool only_reads =
        count == 1 && (last->step.action == RBX_READS || last->step.action == RBX_UPDATES);
    return only_reads ? RBX_SPUN_ON_NEWEST : RBX_SPUN;
}

enum rbx_spin rbx_visit(struct rbx_step step, unsigned deviations, bool knows_code,
                        unsigned (*keep)(unsigned answer))
{
    struct past *past = own_past();
    const struct rbx_calls *calls = &rbx_calls[rbx_self()];
    if (step.action == RBX_USES)
        note_lock(step.address, TRIED);

    /* A stand-in that takes several steps is not a loop of the tested code. */
    bool is_first = past->hook != calls->hooks;
    past->hook = calls->hooks;
    struct visit now = {is_first ? calls->latest : NULL, step, 0, deviations, past->count};
    if (is_first && rbx_may_be_spinning())
        now.print = knows_code ? rbx_state_print(step) : rbx_fingerprint();
    unsigned kept = past->count < VISITS ? past->count : VISITS, match = 0;
    bool been_here = false;
    for (unsigned i = 0; i < kept && is_first; i++) {
        bool same_place =
            past->visits[i].code == now.code && past->visits[i].step.address == step.address;
        been_here |= same_place;
        match = same_place && past->visits[i].print == now.print ? i + 1 : match;
    }
    if (been_here && !rbx_may_be_spinning()) {
        *mark_of(calls->latest) = has_marks = true;
        rbx_start_again();
    }
    match = been_here ? keep(match) : 0;
    if (!match || match > kept) {
        past->visits[past->count++ % VISITS] = now;
        return RBX_MOVED_ON;
    }
    return judge_turn(past, &past->visits[match - 1], deviations);
}
