/* Hazard pointers (Michael, 2004).
 *
 * A reader publishes the address of a node, then checks that the link it came from still holds it.
 * From time to time a thread scans what has been published, and frees those of its retired nodes
 * that nobody named. So a stalled reader holds up only the few nodes it names.
 *
 * Publishing and checking is a store followed by a load, which needs a fence; the scan pays for it
 * (sync/fence.h). The check shows that the node was still linked from its predecessor, which says
 * nothing if the predecessor itself was already unlinked: hence guard_stops_at_unlinked. */
#include "reclaim/limbo.h"
#include "reclaim/scheme.h"
#include "sync/fence.h"

/* How many nodes each scan is sure to free. It spreads the cost of the heavy fence. */
#ifndef HP_BATCH
#define HP_BATCH 1024
#endif

struct hp_shared {
    struct rb_orphanage orphans;
};

struct hp_thread {
    _Atomic(void *) hazards[RB_GUARDS];
    struct rb_limbo limbo;
    size_t unscanned; /* retired, and not yet found to be free of hazards */
};

static inline size_t hp_hazard_count(const struct rb_domain *domain)
{
    return (size_t)RB_GUARDS * domain->config.threads;
}

static inline void hp_publish(struct rb_thread *self, unsigned guard, void *node)
{
    struct hp_thread *local = rb_scheme_local(self);
    /* Release: pairs with the acquire in hp_collect_hazards(), so our reads of the node that was in
     * this guard precede its free. */
    atomic_store_explicit(&local->hazards[guard], node, memory_order_release);
}

static inline rb_ref hp_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    for (;;) {
        rb_ref ref = atomic_load_explicit(&link->word, memory_order_relaxed);
        hp_publish(self, guard, rb_node(ref));
        rb_fence_light(); /* Pairs with the heavy fence in hp_scan(). */
        if (!RB_UNLIKELY(atomic_load(&link->word) != ref))
            return ref;
    }
}

static inline void hp_leave(struct rb_thread *self)
{
    for (unsigned guard = 0; guard < RB_GUARDS; guard++)
        hp_publish(self, guard, NULL);
}

static inline int hp_compare(const void *left, const void *right)
{
    uintptr_t a = *(const uintptr_t *)left, b = *(const uintptr_t *)right;
    return (a > b) - (a < b);
}

/* Fills `found` in ascending order, and returns how many there are. */
static inline size_t hp_collect_hazards(const struct rb_domain *domain, uintptr_t *found)
{
    size_t count = 0;
    for (unsigned i = 0; i < domain->config.threads; i++) {
        struct hp_thread *other = rb_scheme_local(rb_domain_thread(domain, i));
        for (unsigned guard = 0; guard < RB_GUARDS; guard++) {
            /* Acquire: pairs with the release in hp_publish(). */
            void *node = atomic_load_explicit(&other->hazards[guard], memory_order_acquire);
            if (node)
                found[count++] = (uintptr_t)node;
        }
    }
    qsort(found, count, sizeof *found, hp_compare);
    return count;
}

static inline void hp_keep(struct hp_thread *local, void *node)
{
    local->unscanned++;
    if (rb_limbo_add(&local->limbo, node))
        rb_limbo_seal(&local->limbo, 0);
}

RB_SLOW_PATH void hp_scan(struct rb_thread *self)
{
    struct hp_shared *shared = rb_scheme_shared(self->domain);
    struct hp_thread *local = rb_scheme_local(self);
    rb_limbo_free_expired(self, &local->limbo); /* at most what the last scan adopted */
    rb_limbo_seal(&local->limbo, 0);
    rb_limbo_adopt(&local->limbo, &shared->orphans);
    if (!local->limbo.oldest)
        return;

    /* After this, a reader has either published its hazard or will fail its check. */
    rb_fence_heavy();
    uintptr_t *hazards = rb_malloc(hp_hazard_count(self->domain) * sizeof *hazards);
    size_t count = hp_collect_hazards(self->domain, hazards);

    struct rb_limbo retired = rb_limbo_take_all(&local->limbo);
    local->unscanned = 0;
    for (struct rb_bag *bag; (bag = rb_limbo_take(&retired));) {
        for (unsigned i = bag->count; i-- > 0;) {
            uintptr_t node = (uintptr_t)bag->nodes[i];
            if (bsearch(&node, hazards, count, sizeof *hazards, hp_compare)) {
                hp_keep(local, bag->nodes[i]);
                bag->nodes[i] = bag->nodes[--bag->count];
            }
        }
        rb_limbo_release(&local->limbo, bag);
    }
    free(hazards);
}

/* Each retire frees one scanned node, if there is one. So a thread's garbage grows only while all
 * of it is unscanned, and that stops at this threshold. */
static inline size_t hp_threshold(const struct rb_domain *domain)
{
    return HP_BATCH + hp_hazard_count(domain);
}

static inline void hp_retire(struct rb_thread *self, void *node)
{
    struct hp_thread *local = rb_scheme_local(self);
    rb_limbo_free_one(self, &local->limbo);
    hp_keep(local, node);
    if (RB_UNLIKELY(local->unscanned >= hp_threshold(self->domain)))
        hp_scan(self);
}

/* A thread that detaches leaves behind the nodes that others guard. And the node that is being
 * retired is counted just before another is freed. */
static inline int64_t hp_garbage_bound(const struct rb_domain *domain)
{
    return (int64_t)(domain->config.threads * (hp_threshold(domain) + hp_hazard_count(domain) + 1));
}

static inline void hp_flush(struct rb_thread *self)
{
    struct hp_thread *local = rb_scheme_local(self);
    hp_scan(self);
    rb_limbo_free_expired(self, &local->limbo);
}

static inline void hp_detach(struct rb_thread *self)
{
    struct hp_shared *shared = rb_scheme_shared(self->domain);
    struct hp_thread *local = rb_scheme_local(self);
    hp_scan(self);
    rb_limbo_seal(&local->limbo, 0);
    rb_limbo_abandon(self, &local->limbo, &shared->orphans);
    local->unscanned = 0;
}

static const struct rb_scheme rb_scheme = {
    .name = "hp",
    .summary = "hazard pointers: frees a node that no reader has named",
    .guard_stops_at_unlinked = true,
    .shared_size = sizeof(struct hp_shared),
    .thread_size = sizeof(struct hp_thread),
    .garbage_bound = hp_garbage_bound,
    .detach = hp_detach,
    .flush = hp_flush,
    .drain = hp_flush, /* With no readers left, a scan frees everything. */
    .leave = hp_leave,
    .alloc = hp_publish,
    .retire = hp_retire,
    .load = hp_load,
};
