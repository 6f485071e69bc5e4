/* A set as an (a,b)-tree: all keys lie in leaves of one depth, and every node but the root has
 * from a to b entries. The leaves are unsorted and change in place, as in Srivastava and Brown's
 * OCC-ABtree (2022). The shape changes only by copying: see rebalance.h.
 *
 * A key is in the set exactly when a leaf of the tree holds it, and it stays in its slot until it
 * or the leaf is removed. So a reader takes no lock and needs no version. Every node that it
 * reaches was in the tree at some moment of its descent, and a removed leaf still shows that moment
 * or a later one. An update that finds something to do locks its leaf, and no other node. */
#include "ab-tree/rebalance.h"

RB_INLINE struct path descend(struct rb_thread *self, struct node *entry, rb_key key)
{
    struct path at = start_at(entry);
    step_down(self, entry, &at, 0);
    while (!at.node->is_leaf)
        step_down(self, entry, &at, child_index(at.node, key));
    return at;
}

RB_INLINE struct node *find_leaf(struct rb_thread *self, struct node *entry, rb_key key)
{
    return descend(self, entry, key).node;
}

/* Returns the key's leaf, locked, if whether it holds the key is as `present` says. */
RB_INLINE struct node *lock_leaf_if(struct rb_thread *self, struct node *entry, rb_key key,
                                    bool present)
{
    for (;; rb_count_restart(self)) {
        struct node *leaf = find_leaf(self, entry, key);
        if ((slots_holding(leaf, key) != 0) != present)
            return NULL;
        rb_lock(&leaf->lock);
        if (!is_removed(leaf) && (slots_holding(leaf, key) != 0) == present)
            return leaf;
        rb_unlock(&leaf->lock);
    }
}

static inline void replace_key(struct node *leaf, rb_key old, rb_key new)
{
    rb_lane_write(&leaf->keys[rb_first_lane(slots_holding(leaf, old))], new);
}

static bool tree_contains(struct rb_thread *self, void *entry, rb_key key)
{
    rb_enter(self);
    bool found = slots_holding(find_leaf(self, entry, key), key) != 0;
    rb_leave(self);
    return found;
}

static bool tree_insert(struct rb_thread *self, void *entry, rb_key key)
{
    rb_enter(self);
    struct node *leaf;
    while ((leaf = lock_leaf_if(self, entry, key, false)) &&
           RB_UNLIKELY(count_of(leaf) == LEAF_WIDTH)) {
        rb_unlock(&leaf->lock);
        rebalance(self, entry, key);
    }
    if (leaf) {
        replace_key(leaf, EMPTY, key);
        set_count(leaf, count_of(leaf) + 1);
        rb_unlock(&leaf->lock);
    }
    rb_leave(self);
    return leaf != NULL;
}

static bool tree_remove(struct rb_thread *self, void *entry, rb_key key)
{
    rb_enter(self);
    struct node *leaf = lock_leaf_if(self, entry, key, true);
    if (leaf) {
        unsigned count = count_of(leaf) - 1;
        replace_key(leaf, key, EMPTY);
        set_count(leaf, count);
        rb_unlock(&leaf->lock);
        if (RB_UNLIKELY(count < least_entries(leaf)))
            rebalance(self, entry, key);
    }
    rb_leave(self);
    return leaf != NULL;
}

/* One descent for each leaf. A key that was removed and inserted again may be seen in two slots. */
static void tree_scan(struct rb_thread *self, void *entry, rb_key low, rb_key high,
                      rb_visitor *visit, void *context)
{
    rb_enter(self);
    for (bool wanted = true; wanted && low <= high && low <= RB_KEY_MAX;) {
        struct path at = descend(self, entry, low);
        struct entries keys;
        keys.count = 0;
        append_keys(&keys, at.node);
        for (unsigned i = 0; wanted && i < keys.count && keys.at[i].key <= high; i++) {
            if (keys.at[i].key < low)
                continue;
            wanted = visit(context, keys.at[i].key, 0);
            low = keys.at[i].key + 1;
        }
        low = rb_lane_read(&at.parent->keys[at.index]) + 1;
    }
    rb_leave(self);
}

/* With no operation running. */

static void *tree_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)sizing;
    struct node *entry = rb_zalloc(layout_for(false).size);
    atomic_init(&entry->keys[0], RB_KEY_MAX);
    atomic_init(&entry->count, 1);
    rb_enter(self);
    rb_store(self, &entry->children[0], rb_ref_to(new_node(self, NEW_GUARDS, true, NULL, 0)));
    rb_leave(self);
    return entry;
}

/* The recursion is as deep as the tree, which is a few levels. */
static void discard_children(struct rb_thread *self, struct node *node)
{
    for (unsigned i = 0; !node->is_leaf && i < count_of(node); i++) {
        discard_children(self, rb_node(rb_peek(&node->children[i])));
        rb_enter(self);
        struct node *child = rb_node(rb_load(self, OLD_GUARDS, &node->children[i]));
        rb_store(self, &node->children[i], RB_NULL);
        rb_discard(self, child);
        rb_leave(self);
    }
}

static void tree_destroy(struct rb_thread *self, void *entry)
{
    discard_children(self, entry);
    free(entry);
}

struct walk {
    rb_visitor *visit;
    void *context;
    bool stopped;
    unsigned leaf_depth; /* 0 until a leaf is met */
};

static const char *walk_leaf(struct walk *walk, struct node *leaf, unsigned depth, rb_key above,
                             rb_key bound)
{
    if (walk->leaf_depth && walk->leaf_depth != depth)
        return "the leaves are not all at one depth";
    walk->leaf_depth = depth;
    struct entries keys;
    keys.count = 0;
    append_keys(&keys, leaf);
    if (keys.count != count_of(leaf))
        return "a leaf has miscounted its keys";
    for (unsigned i = 0; i < keys.count && !walk->stopped; i++) {
        if (keys.at[i].key <= above || keys.at[i].key > bound)
            return "a key is in the wrong leaf";
        walk->stopped = !walk->visit(walk->context, keys.at[i].key, 0);
    }
    return NULL;
}

/* The node's range is from just over `above` to `bound`. The root's depth is 1. */
static const char *walk_node(struct walk *walk, struct node *node, unsigned depth, rb_key above,
                             rb_key bound)
{
    enum { DEEPEST = 32 };
    if (is_removed(node))
        return "a removed node is still linked";
    if (depth > DEEPEST)
        return "the tree is too deep to be balanced";
    if (depth > 1 && count_of(node) < least_entries(node))
        return "a node was left with too few entries";
    if (node->is_leaf)
        return walk_leaf(walk, node, depth, above, bound);
    for (unsigned i = 0; i < count_of(node) && !walk->stopped; i++) {
        rb_key last = rb_lane_read(&node->keys[i]);
        if (last <= above || (i + 1 == count_of(node)) != (last == bound))
            return "an inner node's bounds are out of order";
        const char *defect =
            walk_node(walk, rb_node(rb_peek(&node->children[i])), depth + 1, above, last);
        if (defect)
            return defect;
        above = last;
    }
    return NULL;
}

static const char *tree_walk(void *entry, rb_visitor *visit, void *context)
{
    return walk_node(&(struct walk){.visit = visit, .context = context}, entry, 0, 0, RB_KEY_MAX);
}

const struct rb_structure rb_this_structure = {
    .name = "ab-tree",
    .kind = RB_SET,
    .algorithms = {{.name = "leaf-lock",
                    .summary = "wide nodes searched at once; an update locks only its leaf",
                    .node = {.size = 8, .of = layout_of},
                    .create = tree_create,
                    .destroy = tree_destroy,
                    .walk = tree_walk,
                    .set = {tree_insert, tree_remove, tree_contains},
                    .scan = tree_scan}},
};
