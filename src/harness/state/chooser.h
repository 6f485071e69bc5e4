/* How a worker draws its operations. A chooser belongs to one thread. */
#ifndef RB_HARNESS_STATE_CHOOSER_H
#define RB_HARNESS_STATE_CHOOSER_H

#include "harness/state/keys.h"
#include "structure/operation.h"

/* All that a worker needs to choose its next operation. */
struct rb_chooser {
    struct rb_random random;
    uint64_t drawn; /* see rb_choose_bits() */
    const struct rb_zipf *zipf;
    uint32_t range;
    uint32_t update_pct;
    bool effective;
    bool alternate;
    int64_t updates_owed; /* in hundredths */

    /* For sets and accounts. */
    unsigned account;
    rb_key last_added; /* 0 when the next update is an add */
    rb_key sample_key;
    void *own_account; /* see rb_accounts_ops */

    uint64_t last_value; /* unique across workers */

    /* For queues. */
    rb_key producer;     /* 0 for a consumer */
    uint64_t room_until; /* there is known to be room for the values up to this one */
    unsigned misses;     /* of the update in hand */
    bool draining;       /* the producers have finished, so an empty queue is the end */

    /* For stacks. */
    uint32_t swing; /* how many pushes in a row */
    uint32_t turn;  /* updates into the present round of pushes and pops */
};

/* Each number is drawn one turn early. An operation often ends in a mispredicted branch, and the
 * next could not otherwise begin until the generator had run. */
RB_INLINE uint64_t rb_choose_bits(struct rb_chooser *chooser)
{
    uint64_t bits = chooser->drawn;
    chooser->drawn = rb_random_next(&chooser->random);
    return bits;
}

/* What rb_update_is_due() will say next, when it counts attempts. */
RB_INLINE bool rb_next_toss_is_update(const struct rb_chooser *chooser)
{
    return rb_multiply_high(chooser->drawn, 100) < chooser->update_pct;
}

/* Counting effective updates, a worker updates whenever it is behind its share, so a failed update
 * is followed by another. Counting attempts, it tosses a coin. */
RB_INLINE bool rb_update_is_due(struct rb_chooser *chooser)
{
    if (!chooser->effective)
        return rb_multiply_high(rb_choose_bits(chooser), 100) < chooser->update_pct;
    chooser->updates_owed += chooser->update_pct;
    return chooser->updates_owed > 0;
}

RB_INLINE rb_key rb_choose_key(struct rb_chooser *chooser)
{
    return rb_key_from(rb_choose_bits(chooser), chooser->range, chooser->zipf);
}

/* Remembers a successful add, so that the next update undoes it. */
RB_INLINE void rb_alternate_updates(struct rb_chooser *chooser, const struct rb_operation *op)
{
    chooser->last_added = op->verb == RB_ADD ? op->key : 0;
}

/* Sums of fingerprints are equal for equal multisets, and differ otherwise but for a chance of
 * about 2^-64. */
RB_INLINE uint64_t rb_fingerprint(rb_key key, uint64_t value)
{
    return rb_mix(key + value * UINT64_C(0x9e3779b97f4a7c15));
}

#endif
