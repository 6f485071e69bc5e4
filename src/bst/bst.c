/* Natarajan and Mittal's lock-free binary search tree (2014). Keys lie in the leaves; an inner node
 * has two children, and sends keys below its own to the left. It is not balanced.
 *
 * The marks are on edges, and a marked edge never changes again. To remove a leaf, a thread flags
 * the edge to it, tags the edge to its sibling, and then swings an edge higher up past their parent
 * to the sibling. Anyone who meets a marked edge can finish that. Removals that meet leave a chain
 * of tagged edges, and one compare-and-swap takes the whole chain out:
 *
 *     ancestor --> successor ==tag==> ... ==tag==> parent ==tag==> sibling
 *                      |flag                         |flag
 *                     leaf                          leaf
 *
 * A key is in the set exactly when a leaf of the tree holds it, flagged or not. */
#define RB_GUARDS 6

#include "reclaim/reclaim.h"
#include "structure/structure.h"

#define FLAG RB_MARK

/* A seek passes guards 0 to 3 round. */
enum { NEW_LEAF_GUARD = 4, NEW_INNER_GUARD, SIBLING_GUARD = NEW_INNER_GUARD };

/* The root is an inner node with this key and only a left edge. One leaf has it too, and is never
 * removed, so that every other leaf has a parent below the root. */
#define INFINITE_KEY UINT32_MAX

struct node {
    rb_key key;
    bool is_leaf;
    rb_link child[]; /* left and right, or none */
};

static inline struct rb_layout layout_for(bool is_leaf)
{
    unsigned links = is_leaf ? 0 : 2;
    return (struct rb_layout){.size = sizeof(struct node) + links * sizeof(rb_link),
                              .links = links,
                              .first_link = offsetof(struct node, child)};
}

static struct rb_layout layout_of(const void *node)
{
    return layout_for(((const struct node *)node)->is_leaf);
}

static inline struct node *new_node(struct rb_thread *self, unsigned guard, bool is_leaf,
                                    rb_key key)
{
    struct node *node = rb_alloc_as(self, guard, layout_for(is_leaf));
    node->key = key;
    node->is_leaf = is_leaf;
    return node;
}

static inline rb_link *edge_towards(struct node *inner, rb_key key)
{
    return &inner->child[key >= inner->key];
}

/* The way to a key's leaf. The last untagged edge above the parent goes from the ancestor to the
 * successor. */
struct seek {
    struct node *ancestor, *successor, *parent, *leaf;
    rb_ref edge;  /* from the parent to the leaf */
    rb_key bound; /* the keys from the one sought to just below this take the same way */
};

/* The paper walks on through marked edges. That is unsound under hazard pointers and their kin,
 * since such an edge may leave a node that is out of the tree, and its target may have been freed.
 * An unmarked edge shows that its node is in the tree. A marked one is in a chain, which is in the
 * tree if the ancestor still points at its start (as in Arovi and Nikolaev's SCOT). Returns false
 * if it does not. */
static inline bool try_seek(struct rb_thread *self, struct node *root, rb_key key, struct seek *at)
{
    unsigned ancestor_guard = 0, successor_guard = 0, parent_guard = 0, guard = 1; /* as bits */
    rb_ref edge = rb_load(self, 0, &root->child[0]);
    *at = (struct seek){root, rb_node(edge), root, rb_node(edge), edge, INFINITE_KEY};
    while (!at->leaf->is_leaf) {
        if (!RB_UNLIKELY(rb_is_tagged(at->edge))) {
            at->ancestor = at->parent;
            at->successor = at->leaf;
            ancestor_guard = parent_guard;
            successor_guard = guard;
        }
        at->parent = at->leaf;
        parent_guard = guard;
        unsigned unused = (unsigned)__builtin_ctz(~(ancestor_guard | successor_guard | guard)) & 3;
        guard = 1U << unused;

        at->edge = rb_load(self, unused, edge_towards(at->parent, key));
        if (rb_scheme.guard_stops_at_unlinked && RB_UNLIKELY(at->edge & RB_MARKS) &&
            rb_peek(edge_towards(at->ancestor, key)) != rb_ref_to(at->successor))
            return false;
        if (key < at->parent->key && at->parent->key < at->bound)
            at->bound = at->parent->key;
        at->leaf = rb_node(at->edge);
    }
    return true;
}

/* Returns whether the leaf holds the key. */
static inline bool seek(struct rb_thread *self, struct node *root, rb_key key, struct seek *at)
{
    while (!try_seek(self, root, key, at))
        rb_count_restart(self);
    return at->leaf->key == key;
}

/* Retires what a cleanup has cut out: each node of the chain, and its leaf. All hang from the
 * successor by marked edges. */
static inline void retire_chain(struct rb_thread *self, const struct seek *at, rb_key key,
                                const rb_link *kept)
{
    for (struct node *node = at->successor, *next; node; node = next) {
        const rb_link *onward = node == at->parent ? kept : edge_towards(node, key);
        next = node == at->parent ? NULL : rb_node(rb_peek(edge_towards(node, key)));
        rb_retire(self, rb_node(rb_peek(&node->child[onward == &node->child[0]])));
        rb_retire(self, node);
    }
}

/* Tries to finish a removal at the parent, one of whose edges is flagged. Returns whether this
 * thread did. */
static inline bool clean_up(struct rb_thread *self, const struct seek *at, rb_key key)
{
    /* If the flag is on the other side, we are helping, and the key's own side is the one kept. */
    rb_link *kept = edge_towards(at->parent, key);
    if (rb_peek(kept) & FLAG)
        kept = &at->parent->child[key < at->parent->key];
    rb_ref sibling;
    do
        sibling = rb_load(self, SIBLING_GUARD, kept);
    while (!rb_is_tagged(sibling) && !rb_cas(self, kept, sibling, sibling | RB_TAG));

    /* The sibling keeps its flag, if it is being removed too. */
    if (!rb_cas(self, edge_towards(at->ancestor, key), rb_ref_to(at->successor), sibling & ~RB_TAG))
        return false;
    retire_chain(self, at, key, kept);
    return true;
}

/* After a failed compare-and-swap on the leaf's edge: finishes the removal that is in the way. */
static inline void help(struct rb_thread *self, const struct seek *at, rb_key key)
{
    rb_ref edge = rb_peek(edge_towards(at->parent, key));
    if ((edge & RB_MARKS) && rb_node(edge) == at->leaf)
        clean_up(self, at, key);
    rb_count_restart(self);
}

static bool bst_contains(struct rb_thread *self, void *root, rb_key key)
{
    struct seek at;
    rb_enter(self);
    bool found = seek(self, root, key, &at);
    rb_leave(self);
    return found;
}

/* Puts a new inner node in the old leaf's place, with that leaf and a new one as its children. */
static inline bool try_insert(struct rb_thread *self, const struct seek *at, rb_key key)
{
    bool goes_right = key > at->leaf->key;
    struct node *leaf = new_node(self, NEW_LEAF_GUARD, true, key);
    struct node *inner = new_node(self, NEW_INNER_GUARD, false, goes_right ? key : at->leaf->key);
    rb_store(self, &inner->child[goes_right], rb_ref_to(leaf));
    rb_store(self, &inner->child[!goes_right], rb_ref_to(at->leaf));
    if (rb_cas(self, edge_towards(at->parent, key), rb_ref_to(at->leaf), rb_ref_to(inner)))
        return true;
    rb_discard(self, leaf);
    rb_discard(self, inner);
    return false;
}

static bool bst_insert(struct rb_thread *self, void *root, rb_key key)
{
    rb_enter(self);
    bool present;
    for (struct seek at; !(present = seek(self, root, key, &at)) && !try_insert(self, &at, key);)
        help(self, &at, key);
    rb_leave(self);
    return !present;
}

static inline bool try_flag(struct rb_thread *self, const struct seek *at, rb_key key)
{
    rb_ref leaf = rb_ref_to(at->leaf);
    return rb_cas(self, edge_towards(at->parent, key), leaf, leaf | FLAG);
}

/* The flag decides who removes the leaf. That thread then stays until the leaf is out. */
static bool bst_remove(struct rb_thread *self, void *root, rb_key key)
{
    struct seek at;
    rb_enter(self);
    bool present;
    while ((present = seek(self, root, key, &at)) && !try_flag(self, &at, key))
        help(self, &at, key);
    while (present && !clean_up(self, &at, key) && seek(self, root, key, &at) && (at.edge & FLAG))
        rb_count_restart(self);
    rb_leave(self);
    return present;
}

/* One seek for each leaf. */
static void bst_scan(struct rb_thread *self, void *root, rb_key low, rb_key high, rb_visitor *visit,
                     void *context)
{
    rb_enter(self);
    for (struct seek at; low <= high && low <= RB_KEY_MAX; low = at.bound) {
        seek(self, root, low, &at);
        rb_key key = at.leaf->key;
        if (low <= key && key <= high && key < at.bound && !visit(context, key, 0))
            break;
    }
    rb_leave(self);
}

/* With no operation running. The tree may be as deep as it is large, so nothing recurses. */

static void *bst_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)sizing;
    struct node *root = rb_zalloc(layout_for(false).size);
    root->key = INFINITE_KEY;
    rb_enter(self);
    rb_store(self, &root->child[0], rb_ref_to(new_node(self, NEW_LEAF_GUARD, true, INFINITE_KEY)));
    rb_leave(self);
    return root;
}

/* Rotates the top node to the right, or discards it if its left child is a leaf. */
static void shrink(struct rb_thread *self, rb_link *edge)
{
    struct node *top = rb_node(rb_load(self, 0, edge));
    if (top->is_leaf) {
        rb_store(self, edge, RB_NULL);
        rb_discard(self, top);
        return;
    }
    struct node *left = rb_node(rb_load(self, 1, &top->child[0]));
    if (left->is_leaf) {
        rb_store(self, edge, rb_peek(&top->child[1]));
        rb_discard(self, left);
        rb_discard(self, top);
        return;
    }
    rb_store(self, &top->child[0], rb_peek(&left->child[1]));
    rb_store(self, &left->child[1], rb_ref_to(top));
    rb_store(self, edge, rb_ref_to(left));
}

static void bst_destroy(struct rb_thread *self, void *instance)
{
    struct node *root = instance;
    while (rb_peek(&root->child[0])) {
        rb_enter(self);
        shrink(self, &root->child[0]);
        rb_leave(self);
    }
    free(root);
}

/* A subtree that is still to be walked, and its range of keys. */
struct subtree {
    rb_ref edge;
    rb_key least, greatest;
};

static const char *defect_of(struct subtree tree)
{
    const struct node *node = rb_node(tree.edge);
    if (tree.edge & RB_MARKS)
        return "a removal was left unfinished";
    if (node->key > tree.greatest || node->key < tree.least + !node->is_leaf)
        return "a key is on the wrong side of an inner node";
    return NULL;
}

static const char *bst_walk(void *root, rb_visitor *visit, void *context)
{
    size_t count = 0, capacity = 16;
    struct subtree *waiting = rb_malloc(capacity * sizeof *waiting);
    struct subtree tree = {rb_peek(&((struct node *)root)->child[0]), 0, INFINITE_KEY};
    const char *defect;
    while (!(defect = defect_of(tree))) {
        struct node *node = rb_node(tree.edge);
        if (node->is_leaf) {
            if (count == 0 || !visit(context, node->key, 0))
                break; /* The last leaf is the sentinel. */
            tree = waiting[--count];
            continue;
        }
        if (count == capacity)
            waiting = rb_realloc(waiting, (capacity *= 2) * sizeof *waiting);
        waiting[count++] = (struct subtree){rb_peek(&node->child[1]), node->key, tree.greatest};
        tree = (struct subtree){rb_peek(&node->child[0]), tree.least, node->key - 1};
    }
    free(waiting);
    return defect;
}

const struct rb_structure rb_this_structure = {
    .name = "bst",
    .kind = RB_SET,
    .algorithms = {{.name = "natarajan-mittal",
                    .summary = "flag a leaf's edge, tag its sibling's, and swing one past both",
                    .node = {.size = 2 * sizeof(struct node) + 2 * sizeof(rb_link),
                             .of = layout_of},
                    .create = bst_create,
                    .destroy = bst_destroy,
                    .walk = bst_walk,
                    .set = {bst_insert, bst_remove, bst_contains},
                    .scan = bst_scan}},
};
