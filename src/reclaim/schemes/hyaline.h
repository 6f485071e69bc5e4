/* Hyaline-1S (Nikolaev and Ravindran, 2021): the robust form that needs only a single-width
 * compare-and-swap.
 *
 * Nodes are retired in batches, and a batch has a reference count. The retiring thread pushes the
 * batch onto a list of each thread that is inside an operation, and counts those. A thread that
 * leaves takes its list and drops the count of each batch on it. Whoever drops the last count frees
 * the batch. So nobody scans retired nodes, and the readers share the work of freeing.
 *
 * Each thread also publishes the latest era in which it has loaded a link (reclaim/eras.h). One
 * whose era is before the birth of the batch's oldest node cannot hold any of them, and is passed
 * over. That is what keeps a stalled reader from collecting batches for ever. As under ibr, it
 * does not protect a step from an unlinked node.
 *
 * The paper threads its lists through the retired nodes, at three words a node. Here a batch has
 * the list entries, and a node has only its era. */
#include "reclaim/eras.h"

/* A batch is one bag. A thread hands over this many at once, to spread the heavy fence's cost. */
#ifndef HYALINE_BATCHES_A_FENCE
#define HYALINE_BATCHES_A_FENCE 16
#endif

#define HYALINE_ACTIVE ((uintptr_t)1)

struct hyaline_entry {
    struct hyaline_entry *next;
    struct hyaline_batch *batch;
};

struct hyaline_batch {
    _Atomic intptr_t count; /* below zero, if threads leave before the retiring one adds to it */
    struct rb_bag *bag;
    struct hyaline_entry entries[]; /* one for each thread */
};

struct hyaline_thread {
    struct rb_era_user user;
    _Atomic uintptr_t head; /* the first entry, plus HYALINE_ACTIVE; 0 outside an operation */
    _Atomic uint64_t era;
    int64_t eras_held;     /* in this operation, for the bound */
    struct rb_limbo limbo; /* A sealed bag's `expiry` is the birth of its oldest node. */
    uint64_t oldest_birth; /* in the open bag */
    unsigned sealed;
};

static inline void hyaline_enter(struct rb_thread *self)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    local->eras_held = 1;
    /* Relaxed: nobody else writes it while it is 0. The fence pairs with hyaline_hand_over()'s. */
    atomic_store_explicit(&local->head, HYALINE_ACTIVE, memory_order_relaxed);
    rb_fence_light();
}

/* Returns false if the thread has published that era already. */
static inline bool hyaline_touch(struct rb_thread *self, uint64_t era)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    if (!RB_UNLIKELY(era != rb_era_announced(&local->era)))
        return false;
    rb_era_note(self, ++local->eras_held);
    rb_era_announce(&local->era, era);
    return true;
}

static inline rb_ref hyaline_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    (void)guard;
    rb_ref ref;
    do
        ref = atomic_load(&link->word);
    while (hyaline_touch(self, rb_era_now(self)));
    return ref;
}

static inline void hyaline_alloc(struct rb_thread *self, unsigned guard, void *node)
{
    (void)guard;
    hyaline_touch(self, rb_era_born(self, node));
}

/* If that makes the count zero, the batch's nodes become this thread's to free. */
static inline void hyaline_adjust(struct rb_thread *self, struct hyaline_batch *batch,
                                  intptr_t change)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    if (atomic_fetch_add(&batch->count, change) + change != 0)
        return;
    rb_limbo_release(&local->limbo, batch->bag);
    free(batch);
}

/* A thread with long operations may be given nodes faster than it frees them, so it first frees all
 * that it was given before. */
RB_SLOW_PATH void hyaline_traverse(struct rb_thread *self, struct hyaline_entry *entry)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    rb_limbo_free_expired(self, &local->limbo);
    for (struct hyaline_entry *next; entry; entry = next) {
        next = entry->next;
        hyaline_adjust(self, entry->batch, -1);
    }
}

static inline void hyaline_leave(struct rb_thread *self)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    uintptr_t head = atomic_exchange(&local->head, 0);
    if (RB_UNLIKELY(head > HYALINE_ACTIVE))
        hyaline_traverse(self, (struct hyaline_entry *)(head - HYALINE_ACTIVE));
    rb_limbo_trickle(self, &local->limbo);
}

/* Returns false if that thread cannot hold a node born in `birth` or later. */
static inline bool hyaline_push(struct hyaline_thread *other, struct hyaline_entry *entry,
                                uint64_t birth)
{
    uintptr_t head = atomic_load(&other->head);
    while ((head & HYALINE_ACTIVE) && atomic_load(&other->era) >= birth) {
        entry->next = (struct hyaline_entry *)(head - HYALINE_ACTIVE);
        if (atomic_compare_exchange_weak(&other->head, &head, (uintptr_t)entry + HYALINE_ACTIVE))
            return true;
    }
    return false;
}

static inline void hyaline_retire_batch(struct rb_thread *self, struct rb_bag *bag)
{
    unsigned threads = self->domain->config.threads;
    struct hyaline_batch *batch = rb_malloc(sizeof *batch + threads * sizeof *batch->entries);
    atomic_init(&batch->count, 0);
    batch->bag = bag;
    intptr_t holders = 0;
    for (unsigned i = 0; i < threads; i++) {
        batch->entries[i].batch = batch;
        holders += hyaline_push(rb_scheme_local(rb_domain_thread(self->domain, i)),
                                &batch->entries[i], bag->expiry);
    }
    hyaline_adjust(self, batch, holders);
}

RB_SLOW_PATH void hyaline_hand_over(struct rb_thread *self)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    rb_limbo_seal(&local->limbo, local->oldest_birth);
    local->sealed = 0;
    if (!local->limbo.oldest)
        return;
    /* After this, a reader has either published that it is there or will see our unlinks. */
    rb_fence_heavy();
    for (struct rb_bag *bag; (bag = rb_limbo_take(&local->limbo));)
        hyaline_retire_batch(self, bag);
}

static inline void hyaline_retire(struct rb_thread *self, void *node)
{
    struct hyaline_thread *local = rb_scheme_local(self);
    if (!local->limbo.open || rb_birth_of(node) < local->oldest_birth)
        local->oldest_birth = rb_birth_of(node);
    if (!rb_limbo_add(&local->limbo, node))
        return;
    rb_limbo_seal(&local->limbo, local->oldest_birth);
    if (++local->sealed == HYALINE_BATCHES_A_FENCE)
        hyaline_hand_over(self);
}

static inline void hyaline_idle(struct rb_thread *self)
{
    rb_limbo_free_expired(self, &((struct hyaline_thread *)rb_scheme_local(self))->limbo);
}

static inline void hyaline_flush(struct rb_thread *self)
{
    hyaline_hand_over(self);
    hyaline_idle(self);
}

/* Its batches are with the threads that may hold them, so it leaves no orphans. */
static inline void hyaline_detach(struct rb_thread *self)
{
    hyaline_hand_over(self);
    rb_limbo_abandon(self, &((struct hyaline_thread *)rb_scheme_local(self))->limbo, NULL);
}

/* One node of a cohort is enough to put its batch on a reader's list, as is being among those not
 * yet handed over. A thread has that list, the one before it to free, and its own batches. */
static inline int64_t hyaline_garbage_bound(const struct rb_domain *domain)
{
    int64_t threads = domain->config.threads;
    int64_t on_a_list =
        (rb_era_cohort(domain, 1) + threads * HYALINE_BATCHES_A_FENCE) * rb_era_most_held(domain);
    return threads * (2 * on_a_list + HYALINE_BATCHES_A_FENCE) * RB_BAG_SIZE;
}

static const struct rb_scheme rb_scheme = {
    .name = "hyaline",
    .summary = "counted batches: the last reader to leave frees a batch of nodes",
    .guard_stops_at_unlinked = true,
    .shared_size = sizeof(struct rb_era_clock),
    .thread_size = sizeof(struct hyaline_thread),
    .header_size = sizeof(struct rb_era_header),
    .garbage_bound = hyaline_garbage_bound,
    .start = rb_era_start,
    .detach = hyaline_detach,
    .idle = hyaline_idle,
    .flush = hyaline_flush,
    .drain = hyaline_flush,
    .enter = hyaline_enter,
    .leave = hyaline_leave,
    .alloc = hyaline_alloc,
    .retire = hyaline_retire,
    .load = hyaline_load,
};
