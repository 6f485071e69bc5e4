/* Limbo: where a thread keeps retired nodes until its scheme lets them go.
 *
 * Nodes collect in an open bag, so they need no field of their own for it. The scheme seals a full
 * bag with an expiry on a clock of its choosing, and later says what time it is. Expired nodes are
 * then freed a few at a time: freeing a backlog at once would overflow the allocator's thread
 * cache.
 *
 * A limbo belongs to one thread. The orphanage is shared: it takes the bags of a thread that
 * detaches, for any other thread to adopt. Both start zeroed. */
#ifndef RB_RECLAIM_LIMBO_H
#define RB_RECLAIM_LIMBO_H

#include "reclaim/alloc.h"

#ifndef RB_BAG_SIZE
#define RB_BAG_SIZE 64
#endif

#define RB_FREES_AT_ONCE 16U

struct rb_bag {
    struct rb_bag *next;
    uint64_t expiry;
    unsigned count;
    void *nodes[RB_BAG_SIZE];
};

struct rb_limbo {
    struct rb_bag *open;
    struct rb_bag *expired; /* none of them is empty, but see rb_limbo_give_way_if_stuck() */
    struct rb_bag *oldest;  /* the sealed bags, a queue */
    struct rb_bag *newest;
    struct rb_bag *spare;

    /* Optional: what is done with an expired node, in place of freeing it. */
    void (*let_go)(struct rb_thread *self, void *node);

    unsigned fruitless; /* calls of rb_limbo_expire() in a row that let nothing go */
};

struct rb_orphanage {
    _Atomic(struct rb_bag *) bags;
};

void rb_limbo_open_bag(struct rb_limbo *limbo);
void rb_limbo_recycle_bag(struct rb_limbo *limbo);

/* Seals the open bag, if there is one. */
void rb_limbo_seal(struct rb_limbo *limbo, uint64_t expiry);

/* Removes the oldest sealed bag, or returns NULL. Pass it to rb_limbo_release() when done. */
struct rb_bag *rb_limbo_take(struct rb_limbo *limbo);
void rb_limbo_release(struct rb_limbo *limbo, struct rb_bag *bag);

/* Moves every sealed bag to a limbo of its own, so that a scan can seal more as it takes those. */
struct rb_limbo rb_limbo_take_all(struct rb_limbo *limbo);

/* Lets go of the sealed bags whose expiry is `now` or earlier. */
void rb_limbo_expire(struct rb_limbo *limbo, uint64_t now);

/* Call it after rb_limbo_expire(). If bags pile up and there are more threads
 * than cores, the likely cause is a reader that is waiting for this very core. So this may put an
 * empty bag among the expired. On meeting that, rb_limbo_trickle() calls rb_idle() and yields the
 * core. */
void rb_limbo_give_way_if_stuck(struct rb_limbo *limbo);

/* Frees RB_FREES_AT_ONCE expired nodes at most. There must be one. */
void rb_limbo_free_some(struct rb_thread *self, struct rb_limbo *limbo);
void rb_limbo_free_expired(struct rb_thread *self, struct rb_limbo *limbo);

/* Frees what has expired and leaves the sealed bags to others. Seal the open bag first. */
void rb_limbo_abandon(struct rb_thread *self, struct rb_limbo *limbo, struct rb_orphanage *orphans);

/* Adopt before sealing. Bags expire in turn, so threads that came and went would otherwise each put
 * a new one in front of the orphans, for ever. */
void rb_limbo_adopt(struct rb_limbo *limbo, struct rb_orphanage *orphans);

/* Frees everything, orphans included. */
void rb_limbo_drain(struct rb_thread *self, struct rb_limbo *limbo, struct rb_orphanage *orphans);

/* Returns true when the open bag is full. It must then be sealed before the next call. */
static inline bool rb_limbo_add(struct rb_limbo *limbo, void *node)
{
    if (RB_UNLIKELY(!limbo->open))
        rb_limbo_open_bag(limbo);
    struct rb_bag *bag = limbo->open;
    bag->nodes[bag->count++] = node;
    return RB_UNLIKELY(bag->count == RB_BAG_SIZE);
}

/* For the end of each operation: frees a few expired nodes, if there are any. */
static inline void rb_limbo_trickle(struct rb_thread *self, struct rb_limbo *limbo)
{
    if (RB_UNLIKELY(limbo->expired))
        rb_limbo_free_some(self, limbo);
}

/* Frees one expired node, if there is one. */
static inline void rb_limbo_free_one(struct rb_thread *self, struct rb_limbo *limbo)
{
    struct rb_bag *bag = limbo->expired;
    if (!bag)
        return;
    rb_node_free(self, bag->nodes[--bag->count]);
    if (RB_UNLIKELY(bag->count == 0))
        rb_limbo_recycle_bag(limbo);
}

#endif
