/* The lock-free skip list of Fraser (2004), and of Herlihy and Shavit's book: the Harris-Michael
 * list on every level.
 *
 * An insert takes effect when it links level 0, and then builds the tower upwards. A remove marks
 * the tower's links from the top down, and takes effect at level 0. A search unlinks a marked
 * node before it passes, so it never steps from a node that is off its level.
 *
 * The remover cannot retire the node, since a slow insert may yet link it on a higher level. So the
 * node counts the levels that it is on or may still be put on, and whoever ends the last retires
 * it. */
#ifndef RB_SKIP_LIST_LOCKFREE_H
#define RB_SKIP_LIST_LOCKFREE_H

#include "skip-list/tower.h"

static inline void end_levels(struct rb_thread *self, struct node *node, unsigned levels)
{
    if (atomic_fetch_sub(&node->levels_left, levels) == levels)
        rb_retire(self, node);
}

/* Returns false if the list changed under it. */
static inline bool lockfree_try_find(struct rb_thread *self, struct skip_list *list, rb_key key,
                                     unsigned height, struct position *at)
{
    struct node *pred = list->head;
    for (unsigned level = search_height(list, height); level-- > 0;) {
        struct node *curr;
        for (unsigned guard = 2 * level;;) {
            rb_ref ref = rb_load(self, guard, &pred->next[level]);
            if (RB_UNLIKELY(ref & RB_MARKS))
                return false;
            curr = rb_node(ref);
            rb_ref next = rb_peek(&curr->next[level]);
            if (RB_UNLIKELY(rb_is_marked(next))) {
                if (rb_cas(self, &pred->next[level], ref, next & ~RB_MARK))
                    end_levels(self, curr, 1);
            } else if (curr->key < key) {
                pred = curr;
                guard ^= 1;
            } else {
                break;
            }
        }
        at->preds[level] = pred;
        at->succs[level] = curr;
    }
    return true;
}

/* Fills in at least `height` levels, and returns the successor on level 0. */
static inline struct node *lockfree_find(struct rb_thread *self, struct skip_list *list, rb_key key,
                                         unsigned height, struct position *at)
{
    while (!lockfree_try_find(self, list, key, height, at))
        rb_count_restart(self);
    return at->succs[0];
}

/* The same search for when nothing is in its way, as is nearly always so. It notices a mark only on
 * a link that it follows, and on the node that holds the key. So it may stop at a removed node, but
 * it never steps from one. */
static inline bool lockfree_try_glance(struct rb_thread *self, struct skip_list *list, rb_key key,
                                       unsigned height, struct position *at)
{
    struct node *pred = list->head;
    for (unsigned level = search_height(list, height); level-- > 0;) {
        struct node *curr;
        for (unsigned guard = 2 * level;; guard ^= 1, pred = curr) {
            rb_ref ref = rb_load(self, guard, &pred->next[level]);
            if (RB_UNLIKELY(ref & RB_MARKS))
                return false;
            curr = rb_node(ref);
            if (curr->key >= key)
                break;
        }
        at->preds[level] = pred;
        at->succs[level] = curr;
    }
    return at->succs[0]->key != key || !is_removed(at->succs[0]);
}

/* As lockfree_find(), but it may leave marked nodes for their removers to unlink. */
static inline struct node *lockfree_locate(struct rb_thread *self, struct skip_list *list,
                                           rb_key key, unsigned height, struct position *at)
{
    if (RB_UNLIKELY(!lockfree_try_glance(self, list, key, height, at)))
        return lockfree_find(self, list, key, height, at);
    return at->succs[0];
}

static inline bool try_link(struct rb_thread *self, const struct position *at, struct node *node,
                            unsigned level)
{
    return rb_cas(self, &at->preds[level]->next[level], rb_ref_to(at->succs[level]),
                  rb_ref_to(node));
}

/* Links one of the upper levels, unless the node is being removed. A successor with the same key is
 * a removed node, which searches would never unlink if ours stood in front of it. */
static inline bool link_level(struct rb_thread *self, struct skip_list *list, struct position *at,
                              struct node *node, unsigned level)
{
    for (rb_ref next; !rb_is_marked(next = rb_peek(&node->next[level])); rb_count_restart(self)) {
        rb_ref succ = rb_ref_to(at->succs[level]);
        if (at->succs[level]->key != node->key &&
            (next == succ || rb_cas(self, &node->next[level], next, succ)) &&
            try_link(self, at, node, level))
            return true;
        lockfree_find(self, list, node->key, height_of(node->key), at);
    }
    return false;
}

static inline void build_tower(struct rb_thread *self, struct skip_list *list, struct position *at,
                               struct node *node, unsigned height)
{
    unsigned built = 1;
    while (built < height && link_level(self, list, at, node, built))
        built++;
    /* If it has been removed, the remover's search may have come before we linked a level. */
    if (RB_UNLIKELY(built > 1 && is_removed(node)))
        lockfree_find(self, list, node->key, height, at);
    if (RB_UNLIKELY(built < height))
        end_levels(self, node, height - built);
}

static inline bool try_insert(struct rb_thread *self, struct skip_list *list, struct position *at,
                              rb_key key, unsigned height)
{
    struct node *node = new_node(self, list, key, height);
    atomic_init(&node->levels_left, height);
    for (unsigned level = 0; level < height; level++)
        rb_store(self, &node->next[level], rb_ref_to(at->succs[level]));
    if (!try_link(self, at, node, 0)) {
        rb_discard(self, node);
        return false;
    }
    build_tower(self, list, at, node, height);
    return true;
}

static bool lockfree_insert(struct rb_thread *self, void *list, rb_key key)
{
    unsigned height = height_of(key);
    struct position at;
    rb_enter(self);
    bool absent;
    while ((absent = lockfree_locate(self, list, key, height, &at)->key != key) &&
           !try_insert(self, list, &at, key, height))
        rb_count_restart(self);
    rb_leave(self);
    return absent;
}

/* Returns false if another thread marked it. */
static inline bool mark(struct rb_thread *self, rb_link *link)
{
    for (rb_ref next; !rb_is_marked(next = rb_load(self, NEW_NODE_GUARD, link));)
        if (rb_cas(self, link, next, next | RB_MARK))
            return true;
    return false;
}

static bool lockfree_remove(struct rb_thread *self, void *list, rb_key key)
{
    unsigned height = height_of(key);
    struct position at;
    rb_enter(self);
    struct node *victim = lockfree_locate(self, list, key, height, &at);
    bool removed = false;
    for (unsigned level = height; victim->key == key && level-- > 0;)
        removed = mark(self, &victim->next[level]);
    /* A tower of one level is usually out with one more step. Otherwise a search unlinks it. */
    if (removed && height == 1 &&
        rb_cas(self, &at.preds[0]->next[0], rb_ref_to(victim),
               rb_peek(&victim->next[0]) & ~RB_MARK))
        rb_retire(self, victim);
    else if (removed)
        lockfree_find(self, list, key, height, &at);
    rb_leave(self);
    return removed;
}

static inline struct node *lockfree_first_from(struct rb_thread *self, struct skip_list *list,
                                               rb_key key)
{
    struct position at;
    return lockfree_locate(self, list, key, 1, &at);
}

static bool lockfree_contains(struct rb_thread *self, void *list, rb_key key)
{
    rb_enter(self);
    bool found = lockfree_first_from(self, list, key)->key == key;
    rb_leave(self);
    return found;
}

static void lockfree_scan(struct rb_thread *self, void *list, rb_key low, rb_key high,
                          rb_visitor *visit, void *context)
{
    scan_with(lockfree_first_from, self, list, low, high, visit, context);
}

#endif
