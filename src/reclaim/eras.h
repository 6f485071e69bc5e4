/* Eras: a clock that lets a scheme tell old nodes from young ones.
 *
 * Each node records the era of its birth, in front of it. A reader that has announced era e can
 * hold only nodes born in e or before. So if it stalls, it holds up the nodes that were alive
 * around then, and none that come later. he, ibr and hyaline are built on this.
 *
 * A scheme that uses it starts its shared state with a struct rb_era_clock, and each thread's with
 * a struct rb_era_user. */
#ifndef RB_RECLAIM_ERAS_H
#define RB_RECLAIM_ERAS_H

#include "reclaim/limbo.h"
#include "reclaim/scheme.h"
#include "sync/fence.h"

#define RB_NO_ERA UINT64_C(0)

/* A thread moves the clock on whenever it has allocated this many nodes. */
#ifndef RB_ERA_BIRTHS
#define RB_ERA_BIRTHS 128
#endif

struct rb_era_clock {
    _Atomic uint64_t era;
    _Atomic int64_t alive, most_alive; /* nodes not yet retired, as of each thread's last tick */
};

struct rb_era_user {
    int64_t reported;  /* its part of `alive` */
    rb_counter record; /* see rb_era_note() */
};

struct rb_era_header {
    uint64_t birth;
};

void rb_era_start(struct rb_domain *domain);

/* Ends the present era, and returns it. Whoever reads a later one sees all that we did before. */
uint64_t rb_era_tick(struct rb_thread *self);

/* At most how many nodes are alive at some time within that many consecutive eras. A node counts as
 * alive until its bag is sealed. */
int64_t rb_era_cohort(const struct rb_domain *domain, int64_t eras);

/* For a bound that depends on how many eras one reader comes to hold: notes such a number, and
 * gives the greatest that any thread has noted, or 1. */
void rb_era_note(struct rb_thread *self, int64_t eras);
int64_t rb_era_most_held(const struct rb_domain *domain);

static inline uint64_t rb_era_now(struct rb_thread *self)
{
    return atomic_load(&((struct rb_era_clock *)rb_scheme_shared(self->domain))->era);
}

static inline uint64_t rb_birth_of(const void *node)
{
    return ((const struct rb_era_header *)node - 1)->birth;
}

/* Records the birth of a new node, and returns its era. */
static inline uint64_t rb_era_born(struct rb_thread *self, void *node)
{
    if (RB_UNLIKELY((uint64_t)rb_counter_read(&self->allocated) % RB_ERA_BIRTHS == 0))
        rb_era_tick(self);
    return ((struct rb_era_header *)node - 1)->birth = rb_era_now(self);
}

/* For an announcement that only this thread writes. */
static inline uint64_t rb_era_announced(const _Atomic uint64_t *announcement)
{
    return atomic_load_explicit(announcement, memory_order_relaxed);
}

static inline void rb_era_announce(_Atomic uint64_t *announcement, uint64_t era)
{
    /* Release: pairs with the reclaimer's load, so what we read under the last era precedes it. */
    atomic_store_explicit(announcement, era, memory_order_release);
    rb_fence_light(); /* Pairs with the heavy fence that the reclaimer runs before that load. */
}

#endif
