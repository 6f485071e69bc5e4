/* What an adapter puts around functions that do not keep our conventions. */
#ifndef RB_ADAPT_WRAPPING_H
#define RB_ADAPT_WRAPPING_H

#include <pthread.h>
#include <sched.h>

/* An insert with no result needs a lookup before it, and no other insert of that key between the
 * two. A remove with no result is the same. Calls of any other kind still overlap them freely. */
enum rb_turn { RB_TURN_TO_ADD, RB_TURN_TO_REMOVE };
#define RB_TURNS 61

static inline pthread_mutex_t *rb_turn_lock(enum rb_turn turn, long key)
{
    /* glibc's initialiser for a mutex is all zeros. */
    static pthread_mutex_t locks[2][RB_TURNS];
    return &locks[turn][key % RB_TURNS];
}

static inline void rb_turn_begin(enum rb_turn turn, long key)
{
    pthread_mutex_lock(rb_turn_lock(turn, key));
}

static inline void rb_turn_end(enum rb_turn turn, long key)
{
    pthread_mutex_unlock(rb_turn_lock(turn, key));
}

/* A pop that waits for an item is called only when one is on its way. Both counts go up before a
 * push starts. They are relaxed, so that they hide no race, and are read by updates, which always
 * see the newest value. */
struct rb_items {
    long unclaimed; /* by any pop that has started */
    long untaken;   /* by any pop that has ended */
};

static inline void rb_item_comes(struct rb_items *items)
{
    __atomic_fetch_add(&items->untaken, 1, __ATOMIC_RELAXED);
    __atomic_fetch_add(&items->unclaimed, 1, __ATOMIC_RELAXED);
}

/* Returns 0 if the structure is empty. While other pops take the last items, it is not yet. */
static inline int rb_item_claim(struct rb_items *items)
{
    while (__atomic_fetch_add(&items->untaken, 0, __ATOMIC_RELAXED)) {
        long left = __atomic_fetch_add(&items->unclaimed, 0, __ATOMIC_RELAXED);
        if (!left)
            sched_yield();
        else if (__atomic_compare_exchange_n(&items->unclaimed, &left, left - 1, 0,
                                             __ATOMIC_RELAXED, __ATOMIC_RELAXED))
            return 1;
    }
    return 0;
}

static inline void rb_item_taken(struct rb_items *items)
{
    __atomic_fetch_sub(&items->untaken, 1, __ATOMIC_RELAXED);
}

#endif
