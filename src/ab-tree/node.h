/* The nodes of the (a,b)-tree. A leaf holds keys in any order, with gaps. An inner node holds
 * children in order, and for each the greatest key that may lie under it.
 *
 * A node's range of keys never changes, nor do an inner node's bounds. What does change, under the
 * node's lock, is a leaf's slots and an inner node's links. Once `removed` is set, nothing does. */
#ifndef RB_AB_TREE_NODE_H
#define RB_AB_TREE_NODE_H

enum {
    PATH_GUARDS, /* three */
    OLD_GUARDS = PATH_GUARDS + 3,
    NEW_GUARDS = OLD_GUARDS + 2,
    NEW_PARENT_GUARD = NEW_GUARDS + 2,
};
#define RB_GUARDS 8

#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/lanes.h"
#include "sync/lock.h"

#ifdef RB_EXPLORED
#define LEAF_WIDTH 2U /* so that six keys split and merge on two levels */
#define INNER_WIDTH 4U
#else
#define LEAF_WIDTH 30U
#define INNER_WIDTH 30U
#endif

#define EMPTY 0

struct node {
    rb_lane keys[INNER_WIDTH];
    rb_mutex lock;
    _Atomic uint8_t count;
    atomic_bool removed;
    bool is_leaf;
    rb_link children[]; /* INNER_WIDTH of them, or none */
};

_Static_assert(!RB_VECTORS || sizeof(struct node) == 128, "rb_lanes() reads two whole lines");

static inline struct rb_layout layout_for(bool is_leaf)
{
    unsigned links = is_leaf ? 0 : INNER_WIDTH;
    return (struct rb_layout){.size = sizeof(struct node) + links * sizeof(rb_link),
                              .links = links,
                              .first_link = offsetof(struct node, children)};
}

static struct rb_layout layout_of(const void *node)
{
    return layout_for(((const struct node *)node)->is_leaf);
}

/* Relaxed: it changes under the lock, and without the lock it is only a hint. */
static inline unsigned count_of(const struct node *node)
{
    return atomic_load_explicit(&node->count, memory_order_relaxed);
}

static inline void set_count(struct node *node, unsigned count)
{
    atomic_store_explicit(&node->count, (uint8_t)count, memory_order_relaxed);
}

static inline bool is_removed(const struct node *node)
{
    return atomic_load(&node->removed);
}

/* The b of the name. */
static inline unsigned most_entries(const struct node *node)
{
    /* NOLINTNEXTLINE(bugprone-branch-clone): the widths differ in the explorer */
    return node->is_leaf ? LEAF_WIDTH : INNER_WIDTH;
}

/* The a, from which the root is exempt. It is well below half, so that the halves of a split are
 * not about to merge again. */
static inline unsigned least_entries(const struct node *node)
{
    return most_entries(node) / 4 + 1;
}

static inline uint32_t slots_holding(const struct node *leaf, rb_key key)
{
    return rb_lanes(leaf->keys, LEAF_WIDTH, RB_EQUAL, key);
}

/* The first child whose bound is not below the key. */
static inline unsigned child_index(const struct node *inner, rb_key key)
{
    return rb_first_lane(~rb_lanes(inner->keys, INNER_WIDTH, RB_BELOW, key));
}

/* What some nodes hold, in order. A leaf's entries have no child. */
struct entries {
    unsigned count;
    struct entry {
        rb_key key;
        rb_ref child;
    } at[2 * INNER_WIDTH];
};

static inline void append(struct entries *entries, rb_key key, rb_ref child)
{
    entries->at[entries->count++] = (struct entry){key, child};
}

static inline void append_children(struct entries *entries, struct node *inner, unsigned from,
                                   unsigned to)
{
    for (unsigned i = from; i < to; i++)
        append(entries, rb_lane_read(&inner->keys[i]), rb_peek(&inner->children[i]));
}

/* Sorts by insertion, which is quick for so few. */
static inline void append_keys(struct entries *entries, const struct node *leaf)
{
    for (unsigned slot = 0; slot < LEAF_WIDTH; slot++) {
        rb_key key = rb_lane_read(&leaf->keys[slot]);
        if (key == EMPTY)
            continue;
        unsigned i = entries->count++;
        for (; i > 0 && entries->at[i - 1].key > key; i--)
            entries->at[i] = entries->at[i - 1];
        entries->at[i] = (struct entry){key, RB_NULL};
    }
}

/* Each child is in a guard, or is linked from a node that is locked. */
static struct node *new_node(struct rb_thread *self, unsigned guard, bool is_leaf,
                             const struct entry *entries, unsigned count)
{
    struct node *node = rb_alloc_as(self, guard, layout_for(is_leaf));
    node->is_leaf = is_leaf;
    rb_mutex_init(&node->lock);
    atomic_init(&node->count, (uint8_t)count);
    atomic_init(&node->removed, false);
    for (unsigned i = 0; i < INNER_WIDTH; i++)
        atomic_init(&node->keys[i], i < count ? entries[i].key : EMPTY);
    for (unsigned i = 0; i < count && !is_leaf; i++)
        rb_store(self, &node->children[i], entries[i].child);
    return node;
}

#endif
