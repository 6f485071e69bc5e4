/* Splits and merges. Both are one step, which leaves the set's keys as they were: take one child
 * of a node, or two neighbours; deal their entries out to one new node, or two; and put a copy of
 * the parent, with those children, in the parent's place.
 *
 *         holder                 holder            The one store to the holder's link makes
 *           |                      |               the whole change. Readers in the old nodes
 *         parent        =>       parent'           go on, and see them as they were at that
 *         /    \                /   |   \          moment.
 *      full    other        left  right  other
 *
 * Locks are taken from the top down, and siblings' only under their parent's, so there is no
 * deadlock. */
#ifndef RB_AB_TREE_REBALANCE_H
#define RB_AB_TREE_REBALANCE_H

#include "ab-tree/node.h"

/* The last steps of a descent. The tree's entry is an inner node whose one child is the root. When
 * `node` is the root, the entry is both its parent and the holder. */
struct path {
    struct node *holder, *parent, *node;
    unsigned parent_index, index; /* in the holder, and in the parent */
    unsigned guard;
};

static inline struct path start_at(struct node *entry)
{
    return (struct path){.holder = entry, .parent = entry, .node = entry};
}

/* Goes down one level. If the scheme cannot protect that step, goes back to the entry instead. */
RB_INLINE void step_down(struct rb_thread *self, struct node *entry, struct path *at,
                         unsigned index)
{
    unsigned guard = at->guard == 2 ? 0 : at->guard + 1;
    rb_ref child = rb_load(self, PATH_GUARDS + guard, &at->node->children[index]);
    *at = (struct path){at->parent, at->node, rb_node(child), at->index, index, guard};
    if (rb_scheme.guard_stops_at_unlinked && RB_UNLIKELY(is_removed(at->parent))) {
        rb_count_restart(self);
        *at = start_at(entry);
    }
}

/* Makes new nodes of what the old ones held, and appends them to `family`. The last takes over the
 * old ones' bound. */
static void deal_out(struct rb_thread *self, struct node *const *old, unsigned old_count,
                     rb_key bound, struct entries *family)
{
    bool is_leaf = old[0]->is_leaf;
    struct entries all;
    all.count = 0;
    for (unsigned i = 0; i < old_count; i++) {
        if (is_leaf)
            append_keys(&all, old[i]);
        else
            append_children(&all, old[i], 0, count_of(old[i]));
    }
    unsigned left = all.count > most_entries(old[0]) * 3 / 4 ? all.count / 2 : 0;
    if (left)
        append(family, all.at[left - 1].key,
               rb_ref_to(new_node(self, NEW_GUARDS, is_leaf, all.at, left)));
    append(family, bound,
           rb_ref_to(new_node(self, NEW_GUARDS + 1, is_leaf, all.at + left, all.count - left)));
}

/* Replaces `count` children of the parent, from `first`. The holder and the parent are locked. */
static void rebuild(struct rb_thread *self, struct node *entry, struct path at, unsigned first,
                    unsigned count)
{
    struct node *old[2];
    for (unsigned i = 0; i < count; i++) {
        old[i] = rb_node(rb_load(self, OLD_GUARDS + i, &at.parent->children[first + i]));
        rb_lock(&old[i]->lock);
    }
    struct entries family;
    family.count = 0;
    append_children(&family, at.parent, 0, first);
    deal_out(self, old, count, rb_lane_read(&at.parent->keys[first + count - 1]), &family);
    append_children(&family, at.parent, first + count, count_of(at.parent));

    /* A root with one child is left out, which is how the tree gets lower. */
    rb_ref top = family.at[0].child;
    if (family.count > 1 || at.holder != entry)
        top = rb_ref_to(new_node(self, NEW_PARENT_GUARD, false, family.at, family.count));

    if (at.parent != entry)
        atomic_store(&at.parent->removed, true);
    for (unsigned i = 0; i < count; i++)
        atomic_store(&old[i]->removed, true);
    rb_store(self, &at.holder->children[at.parent_index], top);
    for (unsigned i = 0; i < count; i++) {
        rb_unlock(&old[i]->lock);
        rb_retire(self, old[i]);
    }
}

/* Splits the node, or merges it with a neighbour. Does nothing if the parent has been replaced. */
static void split_or_merge(struct rb_thread *self, struct node *entry, struct path at, bool split)
{
    rb_lock(&at.holder->lock);
    if (at.parent == entry) {
        rebuild(self, entry, at, 0, 1);
    } else if (!is_removed(at.holder) &&
               rb_peek(&at.holder->children[at.parent_index]) == rb_ref_to(at.parent)) {
        rb_lock(&at.parent->lock);
        if (split)
            rebuild(self, entry, at, at.index, 1);
        else
            rebuild(self, entry, at, at.index ? at.index - 1 : 0, 2);
        rb_unlock(&at.parent->lock);
        rb_retire(self, at.parent);
    } else {
        rb_count_restart(self);
    }
    rb_unlock(&at.holder->lock);
}

/* Leaves no node on the way to `key` full, or short of entries. It mends the highest such node
 * first, so a parent always has room for a split, and a second child for a merge. */
RB_SLOW_PATH void rebalance(struct rb_thread *self, struct node *entry, rb_key key)
{
    for (struct path at = start_at(entry); !at.node->is_leaf;) {
        step_down(self, entry, &at, child_index(at.node, key));
        unsigned count = count_of(at.node);
        bool is_full = count == most_entries(at.node);
        if (is_full || (count < least_entries(at.node) && at.parent != entry)) {
            split_or_merge(self, entry, at, is_full);
            at = start_at(entry);
        }
    }
}

#endif
