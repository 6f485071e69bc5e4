/* Epoch-based reclamation.
 *
 * Each operation announces the global epoch that it started in. The epoch advances from e only
 * when no thread is inside an operation that started before e. A bag of unlinked nodes is sealed
 * in some epoch e. Operations that start in e + 1 cannot reach its nodes, and by e + 2 all earlier
 * operations are over, so it expires then.
 *
 * Announcing is a store followed by loads of links, which needs a fence; the thread that advances
 * the epoch pays for it (sync/fence.h). It seldom has to. A thread that has announced the current
 * epoch can never announce an older one, so only a thread that looks idle in an older epoch leaves
 * a doubt: its next announcement may be in its store buffer. And that thread is paid for only once:
 * it is left a note, which tells it to run a fence of its own when it comes back. */
#include "reclaim/limbo.h"
#include "reclaim/scheme.h"
#include "sync/fence.h"

#define EBR_ACTIVE UINT64_C(1)

/* How many bags a thread fills, waiting for an idle thread to come back, before it pays for the
 * heavy fence that goes on without it. */
#ifndef EBR_BAGS_A_FENCE
#define EBR_BAGS_A_FENCE 16
#endif

/* The note. While a thread is writing one, it holds EBR_BEING_WRITTEN plus that thread's index. */
enum { EBR_NO_NOTE, EBR_NOTED, EBR_BEING_WRITTEN };

struct ebr_shared {
    _Atomic uint64_t epoch;
    struct rb_orphanage orphans;
};

struct ebr_thread {
    _Atomic uint64_t announcement; /* epoch << 1, plus EBR_ACTIVE inside an operation */
    _Atomic unsigned note;
    struct rb_limbo limbo;
    unsigned doubts; /* attempts in a row that an idle thread has stopped */
};

/* Without membarrier, every thread keeps a note for good. */
static inline void ebr_attach(struct rb_thread *self)
{
    struct ebr_thread *local = rb_scheme_local(self);
    if (!rb_fence_is_asymmetric)
        atomic_store(&local->note, EBR_NOTED);
}

static inline void ebr_act_on_note(struct ebr_thread *local)
{
    if (rb_fence_is_asymmetric)
        atomic_store(&local->note, EBR_NO_NOTE);
    atomic_thread_fence(memory_order_seq_cst); /* Pairs with the one in ebr_will_fence(). */
}

static inline void ebr_enter(struct rb_thread *self)
{
    struct ebr_shared *shared = rb_scheme_shared(self->domain);
    struct ebr_thread *local = rb_scheme_local(self);
    uint64_t epoch = atomic_load(&shared->epoch);
    /* Release: pairs with the load in ebr_survey(), which learns that earlier operations ended. */
    atomic_store_explicit(&local->announcement, epoch << 1 | EBR_ACTIVE, memory_order_release);
    /* The light fence of sync/fence.h, with the note in place of its test for membarrier. It pairs
     * with the heavy fence in ebr_pass_idlers(). */
    atomic_signal_fence(memory_order_seq_cst);
    if (RB_UNLIKELY(atomic_load_explicit(&local->note, memory_order_relaxed)))
        ebr_act_on_note(local);
    atomic_signal_fence(memory_order_seq_cst);
}

static inline void ebr_leave(struct rb_thread *self)
{
    struct ebr_thread *local = rb_scheme_local(self);
    uint64_t announcement = atomic_load_explicit(&local->announcement, memory_order_relaxed);
    /* Release: pairs with the load in ebr_survey(), so this operation's reads precede any free. */
    atomic_store_explicit(&local->announcement, announcement & ~EBR_ACTIVE, memory_order_release);
    rb_limbo_trickle(self, &local->limbo);
}

/* Whether the thread is idle, and will see our unlinks when it comes back. */
static inline bool ebr_will_fence(struct ebr_thread *other)
{
    atomic_thread_fence(memory_order_seq_cst);
    return atomic_load(&other->note) == EBR_NOTED &&
           !(atomic_load(&other->announcement) & EBR_ACTIVE);
}

enum ebr_laggards { EBR_NO_LAGGARD, EBR_IDLE_LAGGARD, EBR_ACTIVE_LAGGARD };

/* A thread that attaches after this passes its record will read `epoch` or a later one, since the
 * flag and the epoch are both seq_cst. The flag is read last and seldom, as it shares a cache line
 * with the thread's counters. */
static inline enum ebr_laggards ebr_survey(struct rb_domain *domain, uint64_t epoch)
{
    enum ebr_laggards worst = EBR_NO_LAGGARD;
    for (unsigned i = 0; i < domain->config.threads; i++) {
        struct rb_thread *thread = rb_domain_thread(domain, i);
        struct ebr_thread *other = rb_scheme_local(thread);
        uint64_t announcement = atomic_load(&other->announcement);
        if (announcement >> 1 >= epoch || !atomic_load(&thread->attached))
            continue;
        if (announcement & EBR_ACTIVE)
            return EBR_ACTIVE_LAGGARD;
        if (!ebr_will_fence(other))
            worst = EBR_IDLE_LAGGARD;
    }
    return worst;
}

static inline void ebr_change_notes(struct rb_domain *domain, uint64_t epoch, unsigned from,
                                    unsigned to)
{
    for (unsigned i = 0; i < domain->config.threads; i++) {
        struct ebr_thread *other = rb_scheme_local(rb_domain_thread(domain, i));
        unsigned note = from;
        if (atomic_load(&other->announcement) >> 1 < epoch)
            atomic_compare_exchange_strong(&other->note, &note, to);
    }
}

/* After the fence, whoever still looks idle will see every unlink sealed before `epoch`, and the
 * note too. A note counts only from then on. */
static inline void ebr_pass_idlers(struct rb_thread *self, uint64_t epoch)
{
    ebr_change_notes(self->domain, epoch, EBR_NO_NOTE, EBR_BEING_WRITTEN + self->index);
    rb_fence_heavy();
    ebr_change_notes(self->domain, epoch, EBR_BEING_WRITTEN + self->index, EBR_NOTED);
}

static inline bool ebr_may_advance(struct rb_thread *self, uint64_t epoch, bool urgent)
{
    struct ebr_thread *local = rb_scheme_local(self);
    enum ebr_laggards laggards = ebr_survey(self->domain, epoch);
    if (laggards == EBR_IDLE_LAGGARD) {
        if (!urgent && ++local->doubts < EBR_BAGS_A_FENCE)
            return false;
        ebr_pass_idlers(self, epoch);
        laggards = ebr_survey(self->domain, epoch);
    }
    local->doubts = 0;
    return laggards != EBR_ACTIVE_LAGGARD;
}

RB_SLOW_PATH void ebr_collect(struct rb_thread *self, bool urgent)
{
    struct ebr_shared *shared = rb_scheme_shared(self->domain);
    struct ebr_thread *local = rb_scheme_local(self);
    rb_limbo_adopt(&local->limbo, &shared->orphans);

    /* The bag is sealed in the epoch that a write of ours replaces, so that whoever reads a later
     * one sees our unlinks. If we cannot advance it, adding zero makes such a write. */
    uint64_t sealed_in = atomic_load(&shared->epoch);
    if (!ebr_may_advance(self, sealed_in, urgent) ||
        !atomic_compare_exchange_strong(&shared->epoch, &sealed_in, sealed_in + 1))
        sealed_in = atomic_fetch_add(&shared->epoch, 0);
    rb_limbo_seal(&local->limbo, sealed_in + 2);
    rb_limbo_expire(&local->limbo, atomic_load(&shared->epoch));
    rb_limbo_give_way_if_stuck(&local->limbo);
}

static inline void ebr_retire(struct rb_thread *self, void *node)
{
    struct ebr_thread *local = rb_scheme_local(self);
    if (rb_limbo_add(&local->limbo, node))
        ebr_collect(self, false);
}

static inline void ebr_flush(struct rb_thread *self)
{
    struct ebr_thread *local = rb_scheme_local(self);
    ebr_collect(self, true);
    ebr_collect(self, true); /* Each moves the epoch on by one at most. */
    rb_limbo_free_expired(self, &local->limbo);
}

static inline void ebr_detach(struct rb_thread *self)
{
    struct ebr_shared *shared = rb_scheme_shared(self->domain);
    struct ebr_thread *local = rb_scheme_local(self);
    ebr_collect(self, true);
    rb_limbo_abandon(self, &local->limbo, &shared->orphans);
}

static inline void ebr_drain(struct rb_thread *self)
{
    struct ebr_shared *shared = rb_scheme_shared(self->domain);
    struct ebr_thread *local = rb_scheme_local(self);
    rb_limbo_drain(self, &local->limbo, &shared->orphans);
}

#ifndef EBR_WITHOUT_TABLE /* which deferred-rc.h defines, as it is built on this file */
static const struct rb_scheme rb_scheme = {
    .name = "ebr",
    .summary = "epochs: frees a node two epochs after its removal",
    .shared_size = sizeof(struct ebr_shared),
    .thread_size = sizeof(struct ebr_thread),
    .attach = ebr_attach,
    .detach = ebr_detach,
    .flush = ebr_flush,
    .drain = ebr_drain,
    .enter = ebr_enter,
    .leave = ebr_leave,
    .retire = ebr_retire,
};
#endif
