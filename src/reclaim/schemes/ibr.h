/* Interval-based reclamation, with two global epochs (Wen, Izraelevitz, Cai, Beadle and Scott,
 * 2018). Its epochs are the eras of reclaim/eras.h.
 *
 * An operation reserves an interval of eras. It starts as the era in which the operation began, and
 * whenever a load finds that the clock has moved on, the reader extends it and loads again. A
 * retired node is freed once its lifetime meets no interval (reclaim/lifetimes.h). That is ebr with
 * an upper end: a stalled reader stops extending, so it holds up no node that is born later.
 *
 * A thread has one interval, however many guards it uses. But a link in an unlinked node may lead
 * to a node that was both born and freed while the reader slept, and extending the interval then is
 * too late: hence guard_stops_at_unlinked. */
#include "reclaim/lifetimes.h"

struct ibr_thread {
    struct rb_lifetimes lifetimes;
    _Atomic uint64_t first; /* RB_NO_ERA outside an operation */
    _Atomic uint64_t last;  /* never goes down */
};

static inline void ibr_enter(struct rb_thread *self)
{
    struct ibr_thread *local = rb_scheme_local(self);
    rb_era_announce(&local->first, rb_era_now(self));
}

/* Returns false if the interval reaches that era already. */
static inline bool ibr_extend(struct rb_thread *self, uint64_t era)
{
    struct ibr_thread *local = rb_scheme_local(self);
    if (!RB_UNLIKELY(era != rb_era_announced(&local->last)))
        return false;
    rb_era_announce(&local->last, era);
    return true;
}

static inline rb_ref ibr_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    (void)guard;
    rb_ref ref;
    do
        ref = atomic_load(&link->word);
    while (ibr_extend(self, rb_era_now(self)));
    return ref;
}

static inline void ibr_alloc(struct rb_thread *self, unsigned guard, void *node)
{
    (void)guard;
    ibr_extend(self, rb_era_born(self, node));
}

static inline void ibr_leave(struct rb_thread *self)
{
    struct ibr_thread *local = rb_scheme_local(self);
    /* Release: pairs with the load in ibr_read_interval(), so our reads precede any free. */
    atomic_store_explicit(&local->first, RB_NO_ERA, memory_order_release);
}

/* If the thread starts another operation between the two loads, the interval is only too long. */
static size_t ibr_read_interval(struct rb_thread *thread, struct rb_reservation *found)
{
    struct ibr_thread *other = rb_scheme_local(thread);
    found->first = atomic_load(&other->first);
    found->last = atomic_load(&other->last);
    return found->first != RB_NO_ERA;
}

static const struct rb_reservations ibr_reservations = {1, ibr_read_interval};

static inline void ibr_retire(struct rb_thread *self, void *node)
{
    rb_lifetimes_retire(self, node, &ibr_reservations);
}

static inline void ibr_flush(struct rb_thread *self)
{
    rb_lifetimes_flush(self, &ibr_reservations);
}

static inline void ibr_detach(struct rb_thread *self)
{
    rb_lifetimes_detach(self, &ibr_reservations);
}

/* A reader that sleeps leaves this as it is. One that goes on slowly raises it. */
static inline int64_t ibr_garbage_bound(const struct rb_domain *domain)
{
    return rb_lifetimes_bound(domain, &ibr_reservations);
}

static const struct rb_scheme rb_scheme = {
    .name = "ibr",
    .summary = "intervals: frees a node whose lifetime meets no reader's range of eras",
    .guard_stops_at_unlinked = true,
    .shared_size = sizeof(struct rb_lifetimes_shared),
    .thread_size = sizeof(struct ibr_thread),
    .header_size = sizeof(struct rb_era_header),
    .garbage_bound = ibr_garbage_bound,
    .start = rb_era_start,
    .detach = ibr_detach,
    .flush = ibr_flush,
    .drain = ibr_flush, /* With no readers left, a scan frees everything. */
    .enter = ibr_enter,
    .leave = ibr_leave,
    .alloc = ibr_alloc,
    .retire = ibr_retire,
    .load = ibr_load,
};
