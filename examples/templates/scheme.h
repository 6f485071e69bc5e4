/* my-scheme: counts the operations in progress. The thread that brings the count to zero knows
 * that nobody holds anything it has retired, and frees it all.
 *
 * That is safe, but every operation writes one shared line, and under load the count may seldom
 * reach zero. reclaim/scheme.h lists what a scheme can provide. */
#include "reclaim/limbo.h"
#include "reclaim/scheme.h"

struct counting_shared {
    _Atomic unsigned in_progress;
    struct rb_orphanage orphans;
};

static inline void counting_enter(struct rb_thread *self)
{
    struct counting_shared *shared = rb_scheme_shared(self->domain);
    atomic_fetch_add(&shared->in_progress, 1);
}

static inline void counting_leave(struct rb_thread *self)
{
    struct counting_shared *shared = rb_scheme_shared(self->domain);
    struct rb_limbo *limbo = rb_scheme_local(self);
    rb_limbo_adopt(limbo, &shared->orphans); /* first, so that the count covers these too */
    if (atomic_fetch_sub(&shared->in_progress, 1) == 1) {
        rb_limbo_seal(limbo, 0);
        rb_limbo_expire(limbo, 0);
        rb_limbo_free_expired(self, limbo);
    }
}

static inline void counting_retire(struct rb_thread *self, void *node)
{
    if (rb_limbo_add(rb_scheme_local(self), node))
        rb_limbo_seal(rb_scheme_local(self), 0);
}

static inline void counting_detach(struct rb_thread *self)
{
    struct counting_shared *shared = rb_scheme_shared(self->domain);
    rb_limbo_seal(rb_scheme_local(self), 0);
    rb_limbo_abandon(self, rb_scheme_local(self), &shared->orphans);
}

/* With no other thread left, an empty operation frees everything. */
static inline void counting_drain(struct rb_thread *self)
{
    counting_enter(self);
    counting_leave(self);
}

static const struct rb_scheme rb_scheme = {
    .name = "my-scheme",
    .summary = "frees when no operation is in progress",
    .shared_size = sizeof(struct counting_shared),
    .thread_size = sizeof(struct rb_limbo),
    .detach = counting_detach,
    .drain = counting_drain,
    .enter = counting_enter,
    .leave = counting_leave,
    .retire = counting_retire,
};
