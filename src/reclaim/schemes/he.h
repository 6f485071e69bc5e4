/* Hazard eras (Ramalhete and Correia, 2017): hazard pointers that name a time instead of a node.
 *
 * A guard holds an era (reclaim/eras.h), and protects every node that was alive in it. A reader
 * loads a link and then the clock. If the guard holds that era already, as it nearly always does,
 * the reader has nothing to write. If not, it publishes the era and loads again. A retired node is
 * freed once no guard holds an era of its lifetime (reclaim/lifetimes.h).
 *
 * The paper clears each guard when an operation ends, so the next must publish each again. Here a
 * guard counts only if its era is no older than the operation. One store then clears them all, and
 * an operation in the same era as the last finds its guards already filled.
 *
 * A node that a link still points at may have been retired before the guard's era, if the link's
 * own node was unlinked first: hence guard_stops_at_unlinked. */
#include "reclaim/lifetimes.h"

struct he_thread {
    struct rb_lifetimes lifetimes;
    _Atomic uint64_t began; /* the era in which the operation did, and RB_NO_ERA outside one */
    _Atomic uint64_t eras[RB_GUARDS];
};

static inline _Atomic uint64_t *he_guard(struct rb_thread *thread, unsigned guard)
{
    return &((struct he_thread *)rb_scheme_local(thread))->eras[guard];
}

static inline void he_enter(struct rb_thread *self)
{
    struct he_thread *local = rb_scheme_local(self);
    rb_era_announce(&local->began, rb_era_now(self));
}

static inline rb_ref he_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    for (uint64_t held = rb_era_announced(he_guard(self, guard));;) {
        rb_ref ref = atomic_load(&link->word);
        uint64_t era = rb_era_now(self);
        if (!RB_UNLIKELY(era != held))
            return ref;
        rb_era_announce(he_guard(self, guard), held = era);
    }
}

static inline void he_alloc(struct rb_thread *self, unsigned guard, void *node)
{
    rb_era_announce(he_guard(self, guard), rb_era_born(self, node));
}

static inline void he_leave(struct rb_thread *self)
{
    struct he_thread *local = rb_scheme_local(self);
    /* Release: pairs with the first load in he_read_guards(), so our reads precede any free. */
    atomic_store_explicit(&local->began, RB_NO_ERA, memory_order_release);
}

static size_t he_read_guards(struct rb_thread *thread, struct rb_reservation *found)
{
    struct he_thread *other = rb_scheme_local(thread);
    uint64_t began = atomic_load(&other->began);
    size_t count = 0;
    for (unsigned guard = 0; began != RB_NO_ERA && guard < RB_GUARDS; guard++) {
        uint64_t era = atomic_load(he_guard(thread, guard));
        if (era >= began && (count == 0 || found[count - 1].first != era))
            found[count++] = (struct rb_reservation){era, era};
    }
    return count;
}

static const struct rb_reservations he_reservations = {RB_GUARDS, he_read_guards};

static inline void he_retire(struct rb_thread *self, void *node)
{
    rb_lifetimes_retire(self, node, &he_reservations);
}

static inline void he_flush(struct rb_thread *self)
{
    rb_lifetimes_flush(self, &he_reservations);
}

static inline void he_detach(struct rb_thread *self)
{
    rb_lifetimes_detach(self, &he_reservations);
}

static inline int64_t he_garbage_bound(const struct rb_domain *domain)
{
    return rb_lifetimes_bound(domain, &he_reservations);
}

static const struct rb_scheme rb_scheme = {
    .name = "he",
    .summary = "hazard eras: frees a node whose lifetime has no era that a reader has named",
    .guard_stops_at_unlinked = true,
    .shared_size = sizeof(struct rb_lifetimes_shared),
    .thread_size = sizeof(struct he_thread),
    .header_size = sizeof(struct rb_era_header),
    .garbage_bound = he_garbage_bound,
    .start = rb_era_start,
    .detach = he_detach,
    .flush = he_flush,
    .drain = he_flush, /* With no readers left, a scan frees everything. */
    .enter = he_enter,
    .leave = he_leave,
    .alloc = he_alloc,
    .retire = he_retire,
    .load = he_load,
};
