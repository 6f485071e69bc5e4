#include "reclaim/limbo.h"

#include <sched.h>

/* A thread gives way after this many bags with nothing freed, and again after every few more. The
 * reader may be asleep, and then giving way is only a cost. */
enum { BAGS_OF_PATIENCE = 24, BAGS_A_YIELD = 4 };

void rb_limbo_open_bag(struct rb_limbo *limbo)
{
    limbo->open = limbo->spare ? limbo->spare : rb_malloc(sizeof *limbo->open);
    limbo->open->count = 0;
    limbo->spare = NULL;
}

void rb_limbo_recycle_bag(struct rb_limbo *limbo)
{
    free(limbo->spare);
    limbo->spare = limbo->expired;
    limbo->expired = limbo->expired->next;
}

static void enqueue(struct rb_limbo *limbo, struct rb_bag *bag)
{
    bag->next = NULL;
    *(limbo->oldest ? &limbo->newest->next : &limbo->oldest) = bag;
    limbo->newest = bag;
}

void rb_limbo_seal(struct rb_limbo *limbo, uint64_t expiry)
{
    if (!limbo->open)
        return;
    limbo->open->expiry = expiry;
    enqueue(limbo, limbo->open);
    limbo->open = NULL;
}

struct rb_bag *rb_limbo_take(struct rb_limbo *limbo)
{
    struct rb_bag *bag = limbo->oldest;
    if (bag)
        limbo->oldest = bag->next;
    return bag;
}

struct rb_limbo rb_limbo_take_all(struct rb_limbo *limbo)
{
    struct rb_limbo taken = {.oldest = limbo->oldest, .newest = limbo->newest};
    limbo->oldest = NULL;
    return taken;
}

void rb_limbo_release(struct rb_limbo *limbo, struct rb_bag *bag)
{
    bag->next = limbo->expired;
    limbo->expired = bag;
    if (bag->count == 0)
        rb_limbo_recycle_bag(limbo);
}

void rb_limbo_expire(struct rb_limbo *limbo, uint64_t now)
{
    limbo->fruitless++;
    while (limbo->oldest && limbo->oldest->expiry <= now) {
        rb_limbo_release(limbo, rb_limbo_take(limbo));
        limbo->fruitless = 0;
    }
}

void rb_limbo_give_way_if_stuck(struct rb_limbo *limbo)
{
    if (!limbo->oldest || limbo->expired || limbo->fruitless < BAGS_OF_PATIENCE ||
        limbo->fruitless % BAGS_A_YIELD != 0)
        return;
    limbo->expired = rb_malloc(sizeof *limbo->expired);
    limbo->expired->next = NULL;
    limbo->expired->count = 0;
}

void rb_limbo_free_some(struct rb_thread *self, struct rb_limbo *limbo)
{
    struct rb_bag *bag = limbo->expired;
    if (RB_UNLIKELY(bag->count == 0)) {
        rb_limbo_recycle_bag(limbo);
        rb_idle(self);
        sched_yield();
        return;
    }
    unsigned left = bag->count > RB_FREES_AT_ONCE ? bag->count - RB_FREES_AT_ONCE : 0;
    for (unsigned i = bag->count; i > left; i--) {
        if (limbo->let_go)
            limbo->let_go(self, bag->nodes[i - 1]);
        else
            rb_node_free(self, bag->nodes[i - 1]);
    }
    bag->count = left;
    if (left == 0)
        rb_limbo_recycle_bag(limbo);
}

void rb_limbo_free_expired(struct rb_thread *self, struct rb_limbo *limbo)
{
    while (limbo->expired)
        rb_limbo_free_some(self, limbo);
}

void rb_limbo_abandon(struct rb_thread *self, struct rb_limbo *limbo, struct rb_orphanage *orphans)
{
    rb_limbo_free_expired(self, limbo);
    free(limbo->spare);
    if (limbo->oldest) {
        struct rb_bag *others = atomic_load(&orphans->bags);
        do
            limbo->newest->next = others;
        while (!atomic_compare_exchange_weak(&orphans->bags, &others, limbo->oldest));
    }
    *limbo = (struct rb_limbo){0};
}

void rb_limbo_adopt(struct rb_limbo *limbo, struct rb_orphanage *orphans)
{
    if (!atomic_load(&orphans->bags))
        return;
    /* Taking the whole chain leaves no room for ABA. An adopted bag may queue behind one that
     * expires later, which only delays it. */
    struct rb_bag *bag = atomic_exchange(&orphans->bags, NULL);
    while (bag) {
        struct rb_bag *next = bag->next;
        enqueue(limbo, bag);
        bag = next;
    }
}

void rb_limbo_drain(struct rb_thread *self, struct rb_limbo *limbo, struct rb_orphanage *orphans)
{
    rb_limbo_seal(limbo, 0);
    rb_limbo_adopt(limbo, orphans);
    rb_limbo_expire(limbo, UINT64_MAX);
    rb_limbo_free_expired(self, limbo);
}
