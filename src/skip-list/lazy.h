/* The lazy skip list (Herlihy, Lev, Luchangco and Shavit, 2007): the lazy list on every level.
 *
 * A search takes no lock. An update locks the predecessors on each level of its node, validates
 * them, and links or unlinks the whole tower. An insert takes effect when its node is fully linked,
 * and a remove when it marks its node. Both facts are bits of the node's lowest link: the tag means
 * "not yet fully linked". While either bit is set, the thread that set it holds the node's lock, so
 * others can sleep on that lock instead of spinning.
 *
 * Locks are taken from the greatest key down, so there is no deadlock. */
#ifndef RB_SKIP_LIST_LAZY_H
#define RB_SKIP_LIST_LAZY_H

#include "skip-list/tower.h"

static inline bool holds(struct node *node, rb_key key)
{
    return node->key == key && !(rb_peek(&node->next[0]) & RB_MARKS);
}

/* Returns once the node is fully linked, or unlinked. */
RB_SLOW_PATH void wait_for(struct rb_thread *self, struct node *node)
{
    rb_lock(&node->lock);
    rb_unlock(&node->lock);
    rb_count_restart(self);
}

/* Walks straight through removed nodes, unless the scheme cannot protect the step from one: then it
 * fails. */
static inline bool lazy_try_find(struct rb_thread *self, struct skip_list *list, rb_key key,
                                 unsigned height, struct position *at)
{
    struct node *pred = list->head;
    for (unsigned level = search_height(list, height); level-- > 0;) {
        struct node *curr;
        for (unsigned guard = 2 * level;; guard ^= 1, pred = curr) {
            curr = rb_node(rb_load(self, guard, &pred->next[level]));
            if (rb_scheme.guard_stops_at_unlinked && RB_UNLIKELY(is_removed(pred))) {
                wait_for(self, pred);
                return false;
            }
            if (curr->key >= key)
                break;
        }
        at->preds[level] = pred;
        at->succs[level] = curr;
    }
    return true;
}

/* Fills in at least `height` levels, and returns the successor on level 0. */
static inline struct node *lazy_find(struct rb_thread *self, struct skip_list *list, rb_key key,
                                     unsigned height, struct position *at)
{
    while (!lazy_try_find(self, list, key, height, at))
        continue;
    return at->succs[0];
}

/* One node may be the predecessor on several levels. */
static inline bool is_new_pred(const struct position *at, unsigned level)
{
    return level == 0 || at->preds[level] != at->preds[level - 1];
}

static inline void unlock_preds(const struct position *at, unsigned height)
{
    for (unsigned level = 0; level < height; level++)
        if (is_new_pred(at, level))
            rb_unlock(&at->preds[level]->lock);
}

/* Each predecessor must be in the list, and point at its successor, or at `victim` if there is one.
 * Holds no lock if it fails. */
static inline bool lock_and_validate(struct rb_thread *self, const struct position *at,
                                     unsigned height, struct node *victim)
{
    for (unsigned level = 0; level < height; level++) {
        struct node *pred = at->preds[level], *succ = victim ? victim : at->succs[level];
        if (is_new_pred(at, level))
            rb_lock(&pred->lock);
        if (is_removed(pred) || rb_peek(&pred->next[level]) != rb_ref_to(succ)) {
            unlock_preds(at, level + 1);
            rb_count_restart(self);
            return false;
        }
    }
    return true;
}

/* A tower of one level is fully linked by one store, and needs no tag. */
static inline void link_tower(struct rb_thread *self, struct skip_list *list,
                              const struct position *at, rb_key key, unsigned height)
{
    struct node *node = new_node(self, list, key, height);
    rb_mutex_init(&node->lock);
    rb_ref tag = height > 1 ? RB_TAG : 0;
    if (tag)
        rb_lock(&node->lock);
    for (unsigned level = 0; level < height; level++)
        rb_store(self, &node->next[level], rb_ref_to(at->succs[level]) | (level ? 0 : tag));
    for (unsigned level = 0; level < height; level++)
        rb_store(self, &at->preds[level]->next[level], rb_ref_to(node));
    if (tag) {
        rb_store(self, &node->next[0], rb_ref_to(at->succs[0]));
        rb_unlock(&node->lock);
    }
}

static bool lazy_insert(struct rb_thread *self, void *list, rb_key key)
{
    unsigned height = height_of(key);
    struct position at;
    rb_enter(self);
    bool inserted = false;
    for (struct node *node;
         !inserted && !holds(node = lazy_find(self, list, key, height, &at), key);) {
        if (RB_UNLIKELY(node->key == key))
            wait_for(self, node);
        else
            inserted = lock_and_validate(self, &at, height, NULL);
    }
    if (inserted) {
        link_tower(self, list, &at, key, height);
        unlock_preds(&at, height);
    }
    rb_leave(self);
    return inserted;
}

/* Keeps the victim locked, unless another thread has marked it first. */
static inline bool lock_and_mark(struct rb_thread *self, struct node *victim)
{
    rb_lock(&victim->lock);
    rb_ref next = rb_peek(&victim->next[0]);
    if (rb_is_marked(next))
        rb_unlock(&victim->lock);
    else
        rb_store(self, &victim->next[0], next | RB_MARK);
    return !rb_is_marked(next);
}

static bool lazy_remove(struct rb_thread *self, void *list, rb_key key)
{
    unsigned height = height_of(key);
    struct position at;
    rb_enter(self);
    struct node *victim = lazy_find(self, list, key, height, &at);
    bool removed = holds(victim, key) && lock_and_mark(self, victim);
    if (removed) {
        while (!lock_and_validate(self, &at, height, victim))
            lazy_find(self, list, key, height, &at);
        for (unsigned level = height; level-- > 0;)
            rb_store(self, &at.preds[level]->next[level], rb_peek(&victim->next[level]) & ~RB_MARK);
        rb_unlock(&victim->lock);
        unlock_preds(&at, height);
        rb_retire(self, victim);
    }
    rb_leave(self);
    return removed;
}

static inline struct node *lazy_first_from(struct rb_thread *self, struct skip_list *list,
                                           rb_key key)
{
    struct position at;
    return lazy_find(self, list, key, 1, &at);
}

static bool lazy_contains(struct rb_thread *self, void *list, rb_key key)
{
    rb_enter(self);
    bool found = holds(lazy_first_from(self, list, key), key);
    rb_leave(self);
    return found;
}

static void lazy_scan(struct rb_thread *self, void *list, rb_key low, rb_key high,
                      rb_visitor *visit, void *context)
{
    scan_with(lazy_first_from, self, list, low, high, visit, context);
}

#endif
