/* The reclaiming half of he and ibr, which differ in how readers reserve eras.
 *
 * A node's lifetime runs from the era of its birth to the era in which its bag was sealed, which is
 * no earlier than its removal. From time to time a thread gathers the readers' reservations, and
 * frees those of its nodes whose lifetime meets none of them.
 *
 * The scheme's shared state is a struct rb_lifetimes_shared, and each thread's starts with a struct
 * rb_lifetimes. */
#ifndef RB_RECLAIM_LIFETIMES_H
#define RB_RECLAIM_LIFETIMES_H

#include "reclaim/eras.h"

/* The fewest nodes that a thread retires between scans. It spreads the cost of the heavy fence. */
#ifndef RB_LIFETIMES_BATCH
#define RB_LIFETIMES_BATCH 1024
#endif

struct rb_lifetimes_shared {
    struct rb_era_clock clock;
    struct rb_orphanage orphans;
};

struct rb_lifetimes {
    struct rb_era_user user;
    struct rb_limbo limbo;
    size_t kept, unscanned; /* by the last scan, and since */
};

/* Both ends are included. */
struct rb_reservation {
    uint64_t first, last;
};

/* How a scheme's readers reserve eras. read() gives those of one thread, and their number. */
struct rb_reservations {
    size_t most_a_thread;
    size_t (*read)(struct rb_thread *thread, struct rb_reservation *found);
};

/* Seals the full bag, and scans if it is time to. */
void rb_lifetimes_collect(struct rb_thread *self, const struct rb_reservations *reservations);
void rb_lifetimes_flush(struct rb_thread *self, const struct rb_reservations *reservations);
void rb_lifetimes_detach(struct rb_thread *self, const struct rb_reservations *reservations);

/* The most garbage there can be, given the widest reservation that any scan has met. */
int64_t rb_lifetimes_bound(const struct rb_domain *domain,
                           const struct rb_reservations *reservations);

/* Each retire frees one scanned node, if there is one, so garbage grows only while none is. */
static inline void rb_lifetimes_retire(struct rb_thread *self, void *node,
                                       const struct rb_reservations *reservations)
{
    struct rb_lifetimes *local = rb_scheme_local(self);
    rb_limbo_free_one(self, &local->limbo);
    if (rb_limbo_add(&local->limbo, node))
        rb_lifetimes_collect(self, reservations);
}

#endif
