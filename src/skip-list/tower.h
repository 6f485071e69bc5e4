/* What both skip lists are made of. A node is a tower of links. Level 0 is a sorted list of all the
 * nodes, and each level above holds about a quarter of the one below, so that a search can skip.
 *
 * A key is in the set exactly when a node on level 0 holds it, and has no mark or tag on that
 * level's link. */
#ifndef RB_SKIP_LIST_TOWER_H
#define RB_SKIP_LIST_TOWER_H

#ifdef RB_EXPLORED
#define LEVELS 3 /* and each holds half of the one below, so that a few keys reach them all */
#define BITS_A_LEVEL 1
#else
#define LEVELS 13
#define BITS_A_LEVEL 2
#endif

/* A search alternates between guards 2L and 2L + 1 on level L. One more holds a new node. */
#define NEW_NODE_GUARD (2 * LEVELS)
#define RB_GUARDS (2 * LEVELS + 1)

#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/lock.h"
#include "sync/random.h"

/* The head is a sentinel with key 0, and every level ends at one with this key. */
#define TAIL_KEY UINT32_MAX

struct node {
    rb_key key;
    union {
        rb_mutex lock;                /* lazy */
        _Atomic uint32_t levels_left; /* lock-free */
    };
    rb_link next[]; /* as many as its height */
};

struct skip_list {
    struct node *head;
    _Atomic unsigned levels; /* in use. A search may start at any level, so this is only a hint. */
};

/* Where a key belongs on each level: preds[i]->key < key <= succs[i]->key. */
struct position {
    struct node *preds[LEVELS];
    struct node *succs[LEVELS];
};

/* The coin tosses are the bits of the key's hash. So a node need not store its height, and three in
 * four take 16 bytes. */
static inline unsigned height_of(rb_key key)
{
    uint64_t tosses = key == TAIL_KEY ? 0 : rb_mix(key);
    uint64_t limit = UINT64_C(1) << (BITS_A_LEVEL * (LEVELS - 1));
    return 1 + (unsigned)__builtin_ctzll(tosses | limit) / BITS_A_LEVEL;
}

static inline struct rb_layout layout_for(unsigned height)
{
    return (struct rb_layout){.size = sizeof(struct node) + height * sizeof(rb_link),
                              .links = height,
                              .first_link = offsetof(struct node, next)};
}

static struct rb_layout layout_of(const void *node)
{
    return layout_for(height_of(((const struct node *)node)->key));
}

/* The level above the one at which to start a search that must cover `height` levels. */
static inline unsigned search_height(struct skip_list *list, unsigned height)
{
    unsigned levels = atomic_load_explicit(&list->levels, memory_order_relaxed);
    return levels > height ? levels : height;
}

static inline struct node *new_node(struct rb_thread *self, struct skip_list *list, rb_key key,
                                    unsigned height)
{
    if (RB_UNLIKELY(search_height(list, 0) < height))
        atomic_store_explicit(&list->levels, height, memory_order_relaxed);
    struct node *node = rb_alloc_as(self, NEW_NODE_GUARD, layout_for(height));
    node->key = key;
    return node;
}

static inline bool is_removed(struct node *node)
{
    return rb_is_marked(rb_peek(&node->next[0]));
}

/* Gives the first node with at least that key, and leaves it out of guards 2 and 3. */
typedef struct node *finder(struct rb_thread *self, struct skip_list *list, rb_key key);

/* Walks along level 0. Where the scheme cannot protect the step from a removed node, it searches
 * for the next key instead. */
RB_INLINE void scan_with(finder *first_from, struct rb_thread *self, struct skip_list *list,
                         rb_key low, rb_key high, rb_visitor *visit, void *context)
{
    rb_enter(self);
    struct node *node = first_from(self, list, low);
    for (unsigned guard = 2; node->key <= high && node->key != TAIL_KEY; guard ^= 1) {
        rb_ref next = rb_load(self, guard, &node->next[0]);
        if (!(next & RB_MARKS) && !visit(context, node->key, 0))
            break;
        if (rb_scheme.guard_stops_at_unlinked && RB_UNLIKELY(rb_is_marked(next)))
            node = first_from(self, list, node->key + 1);
        else
            node = rb_node(next);
    }
    rb_leave(self);
}

#endif
