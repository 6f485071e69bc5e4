/* The tree of Jayanti and Petrovic's queue (2005), which finds the producer with the oldest item.
 * The threaded queue and the MPI queue share it; each defines `struct lt_port` and the three
 * functions declared below, all of which must be sequentially consistent.
 *
 * Each producer has a stamp word: the timestamp at the front of its queue, or "empty". Above the
 * stamps stands a binary tree whose nodes name the producer with the oldest stamp beneath them.
 * The paper uses LL/SC. Here each word carries a version that every compare-and-swap raises:
 *
 *     stamp: | version: 23 | present: 1 | timestamp: 40 |     node: | version: 48 | rank: 16 |
 *
 * All three counters wrap. Timestamps are compared by their difference, which is right while the
 * queued items span fewer than 2^39 enqueues. A node suffers ABA only if a thread sleeps between
 * its read and its swap for an exact multiple of 2^48 swaps. An empty stamp keeps the last
 * timestamp, so there both counters would have to come round together. */
#ifndef RB_LTQUEUE_TREE_H
#define RB_LTQUEUE_TREE_H

#include <stdbool.h>
#include <stdint.h>

#define LT_TIMESTAMP_BITS 40
#define LT_PRESENT (UINT64_C(1) << LT_TIMESTAMP_BITS)
#define LT_STAMP_VERSION (LT_PRESENT << 1)
#define LT_NODE_VERSION (UINT64_C(1) << 16)
#define LT_NOBODY 0xffffU

/* Every counter starts just short of its wrap, so that every run and every test crosses it. */
#define LT_FIRST_TIMESTAMP (LT_PRESENT - 3)

/* A stamp without its version: LT_PRESENT plus a timestamp, or LT_EMPTY. */
typedef uint64_t lt_stamp;
#define LT_EMPTY ((lt_stamp)0)

struct lt_port;
static inline uint64_t lt_read(struct lt_port *port, unsigned word);
static inline bool lt_swap(struct lt_port *port, unsigned word, uint64_t old, uint64_t new);
static inline lt_stamp lt_front_stamp(struct lt_port *port, unsigned rank);

/* With n producers, word 1 is the root and word i has the children 2i and 2i + 1. The leaves are
 * words n to 2n - 1, which makes a full tree for any n, and the stamps follow them. */
#define LT_ROOT 1U

static inline unsigned lt_word_count(unsigned producers)
{
    return 3 * producers;
}

static inline unsigned lt_stamp_word(unsigned producers, unsigned rank)
{
    return 2 * producers + rank;
}

static inline uint64_t lt_initial_word(unsigned producers, unsigned word)
{
    return word >= lt_stamp_word(producers, 0) ? -(2 * LT_STAMP_VERSION)
                                               : -(2 * LT_NODE_VERSION) + LT_NOBODY;
}

static inline lt_stamp lt_make_stamp(uint64_t counter)
{
    return LT_PRESENT | (counter % LT_PRESENT);
}

static inline bool lt_is_older(lt_stamp a, lt_stamp b)
{
    if (!(a & LT_PRESENT) || !(b & LT_PRESENT))
        return a & LT_PRESENT;
    return (a - b) % LT_PRESENT >= LT_PRESENT / 2;
}

static inline unsigned lt_rank_in(uint64_t node)
{
    return (unsigned)(node % LT_NODE_VERSION);
}

/* What a word would hold in a tree with no versions, where an empty stamp is like any other. */
static inline uint64_t lt_without_tag(unsigned producers, unsigned word, uint64_t bits)
{
    if (word < lt_stamp_word(producers, 0))
        return lt_rank_in(bits);
    return bits & LT_PRESENT ? bits % LT_STAMP_VERSION : LT_EMPTY;
}

/* Every refresh reads its word before what it is computed from. Then a swap that succeeds has
 * written something no older than the word it replaced. */
static inline bool lt_refresh_stamp(struct lt_port *port, unsigned producers, unsigned rank)
{
    unsigned word = lt_stamp_word(producers, rank);
    uint64_t old = lt_read(port, word);
    lt_stamp front = lt_front_stamp(port, rank);
    uint64_t version = old - old % LT_STAMP_VERSION + LT_STAMP_VERSION;
    return lt_swap(port, word, old, version | (front == LT_EMPTY ? old % LT_PRESENT : front));
}

static inline bool lt_refresh_node(struct lt_port *port, unsigned producers, unsigned node)
{
    uint64_t old = lt_read(port, node);
    bool is_leaf = node >= producers;
    unsigned oldest = LT_NOBODY;
    lt_stamp oldest_stamp = LT_EMPTY;
    for (unsigned child = 0; child < (is_leaf ? 1 : 2); child++) {
        unsigned rank = is_leaf ? node - producers : lt_rank_in(lt_read(port, 2 * node + child));
        lt_stamp stamp =
            rank == LT_NOBODY ? LT_EMPTY : lt_read(port, lt_stamp_word(producers, rank));
        if (lt_is_older(stamp, oldest_stamp)) {
            oldest = rank;
            oldest_stamp = stamp;
        }
    }
    return lt_swap(port, node, old, old - lt_rank_in(old) + LT_NODE_VERSION + oldest);
}

/* Makes the tree reflect a change to one producer's queue. Two tries are enough at each level: if
 * both fail, whoever beat the second read the word after the first began, and so saw our change. */
static inline void lt_propagate(struct lt_port *port, unsigned producers, unsigned rank)
{
    if (!lt_refresh_stamp(port, producers, rank))
        lt_refresh_stamp(port, producers, rank);
    for (unsigned node = producers + rank; node >= LT_ROOT; node /= 2)
        if (!lt_refresh_node(port, producers, node))
            lt_refresh_node(port, producers, node);
}

/* For the consumer: whose item is next, or LT_NOBODY. `chosen` starts as LT_NOBODY, and is reset to
 * that when the item is taken.
 *
 * The choice is remembered because an enqueue that took an earlier timestamp may surface later. A
 * dequeue may pass it by, as the two overlap, but an item that front() has shown must be next. */
static inline unsigned lt_choose(struct lt_port *port, unsigned *chosen)
{
    if (*chosen == LT_NOBODY)
        *chosen = lt_rank_in(lt_read(port, LT_ROOT));
    return *chosen;
}

#endif
