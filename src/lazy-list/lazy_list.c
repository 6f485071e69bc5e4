/* A set as a sorted linked list with a lock in every node, under three algorithms.
 *
 * The lazy algorithm (Heller, Herlihy, Luchangco, Moir, Scherer and Shavit, 2005) traverses without
 * locks. An update then locks the two nodes around its key and validates that nothing changed
 * between them. Its invariant: a key is in the set exactly when an unmarked node holds it, and
 * every unmarked node is reachable from the head.
 *
 * Lock coupling is the older idea that it improves on: every operation locks its way down the list
 * hand over hand. Both take locks in list order, so neither can deadlock.
 *
 * An update takes effect at a release store. In C11's terms the set is therefore linearizable with
 * "before" meaning happens-before: two threads that never synchronise may each miss the other's
 * latest insert, on hardware weaker than x86 and ARMv8. */
#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/lock.h"

struct node {
    rb_link next; /* marked once this node is removed */
    rb_key key;
    rb_mutex lock;
};

_Static_assert(sizeof(struct node) == 16, "1,024 nodes are to fit in half of a 32 KiB L1 cache");

/* The head is a sentinel with key 0, and the last node is one with this key. */
#define TAIL_KEY UINT32_MAX

/* A traversal alternates between guards 0 and 1, so that it holds both `pred` and `curr`. */
#define NEW_NODE_GUARD 2

/* Where a key belongs: pred->key < key <= curr->key. */
struct window {
    struct node *pred;
    struct node *curr;
};

static inline bool is_removed(struct node *node)
{
    return rb_is_marked(rb_peek(&node->next));
}

static inline bool holds(struct node *node, rb_key key)
{
    return node->key == key && !is_removed(node);
}

static inline void link_after(struct rb_thread *self, struct node *pred, rb_key key)
{
    struct node *node = rb_alloc(self, NEW_NODE_GUARD);
    node->key = key;
    rb_mutex_init(&node->lock);
    rb_store(self, &node->next, rb_peek(&pred->next));
    rb_store(self, &pred->next, rb_ref_to(node));
}

static inline void unlock_window(struct window at)
{
    rb_unlock(&at.curr->lock);
    rb_unlock(&at.pred->lock);
}

/* Completes an insert, given a locked and valid window. */
static inline bool insert_at(struct rb_thread *self, struct window at, rb_key key)
{
    bool absent = at.curr->key != key;
    if (absent)
        link_after(self, at.pred, key);
    unlock_window(at);
    return absent;
}

/* Removal is two steps under both locks: mark, then unlink. Lazy readers take no lock, so the mark
 * is what tells one standing on `curr` that it is gone. */
static inline bool remove_at(struct rb_thread *self, struct window at, rb_key key)
{
    bool present = at.curr->key == key;
    if (present) {
        rb_ref successor = rb_peek(&at.curr->next);
        rb_store(self, &at.curr->next, successor | RB_MARK);
        rb_store(self, &at.pred->next, successor);
    }
    unlock_window(at);
    if (present)
        rb_retire(self, at.curr);
    return present;
}

/* The lazy algorithm. */

/* A walk takes no lock. It goes straight through removed nodes, unless the scheme cannot protect
 * the step from one: then it starts again. */
static inline struct node *step(struct rb_thread *self, unsigned guard, struct node *head,
                                struct node *node)
{
    rb_ref next = rb_load(self, guard, &node->next);
    if (rb_scheme.guard_stops_at_unlinked && RB_UNLIKELY(rb_is_marked(next))) {
        rb_count_restart(self);
        next = rb_ref_to(head);
    }
    return rb_node(next);
}

static inline struct window find(struct rb_thread *self, struct node *head, rb_key key)
{
    struct window at = {.curr = head};
    unsigned guard = 0;
    do {
        at.pred = at.curr;
        guard ^= 1;
        at.curr = step(self, guard, head, at.pred);
    } while (at.curr->key < key);
    return at;
}

/* The comparison includes the mark, so it also shows that `pred` is not removed. */
static inline bool is_adjacent(struct window at)
{
    return rb_peek(&at.pred->next) == rb_ref_to(at.curr);
}

/* Holds no lock if it fails. */
static inline bool lock_and_validate(struct rb_thread *self, struct window at)
{
    rb_lock(&at.pred->lock);
    rb_lock(&at.curr->lock);
    if (is_adjacent(at) && !is_removed(at.curr))
        return true;
    unlock_window(at);
    rb_count_restart(self);
    return false;
}

static inline struct window find_and_lock(struct rb_thread *self, struct node *head, rb_key key)
{
    struct window at;
    do
        at = find(self, head, key);
    while (!lock_and_validate(self, at));
    return at;
}

static bool lazy_insert(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool inserted = insert_at(self, find_and_lock(self, head, key), key);
    rb_leave(self);
    return inserted;
}

static bool lazy_remove(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool removed = remove_at(self, find_and_lock(self, head, key), key);
    rb_leave(self);
    return removed;
}

/* Wait-free where find() never restarts: keys rise along every link, so the walk ends whatever
 * other threads do. */
static bool lazy_contains(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool found = holds(find(self, head, key).curr, key);
    rb_leave(self);
    return found;
}

/* The same walk, carried on. `low` rises past each key that is reported, so that a walk which
 * starts again reports none twice. */
static void lazy_scan(struct rb_thread *self, void *head, rb_key low, rb_key high,
                      rb_visitor *visit, void *context)
{
    rb_enter(self);
    struct node *node = head;
    for (unsigned guard = 0; (node = step(self, guard, head, node))->key <= high; guard ^= 1) {
        if (node->key < low || is_removed(node))
            continue;
        if (!visit(context, node->key, 0))
            break;
        low = node->key + 1;
    }
    rb_leave(self);
}

/* The frugal algorithm: the lazy one with fewer locks, as a lock dirties a cache line that others
 * are reading. An update that finds nothing to do takes none, and takes effect as a lookup. */

/* Removing `curr` needs the lock on `pred` too, so that one is enough. */
static inline bool try_link(struct rb_thread *self, struct window at, rb_key key)
{
    rb_lock(&at.pred->lock);
    bool valid = is_adjacent(at);
    if (valid)
        link_after(self, at.pred, key);
    else
        rb_count_restart(self);
    rb_unlock(&at.pred->lock);
    return valid;
}

static bool frugal_insert(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool inserted = false;
    while (!inserted) {
        struct window at = find(self, head, key);
        if (holds(at.curr, key))
            break;
        inserted = try_link(self, at, key);
    }
    rb_leave(self);
    return inserted;
}

static bool frugal_remove(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool removed = false;
    while (!removed) {
        struct window at = find(self, head, key);
        if (!holds(at.curr, key))
            break;
        removed = lock_and_validate(self, at) && remove_at(self, at, key);
    }
    rb_leave(self);
    return removed;
}

/* Lock coupling. */

/* A node cannot be removed while its predecessor is locked, so there is nothing to validate. */
static inline struct window couple_to(struct rb_thread *self, struct node *head, rb_key key)
{
    struct window at = {.pred = head};
    rb_lock(&head->lock);
    for (unsigned guard = 0;; guard ^= 1) {
        at.curr = rb_node(rb_load(self, guard, &at.pred->next));
        rb_lock(&at.curr->lock);
        if (at.curr->key >= key)
            return at;
        rb_unlock(&at.pred->lock);
        at.pred = at.curr;
    }
}

static bool coupling_insert(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool inserted = insert_at(self, couple_to(self, head, key), key);
    rb_leave(self);
    return inserted;
}

static bool coupling_remove(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    bool removed = remove_at(self, couple_to(self, head, key), key);
    rb_leave(self);
    return removed;
}

static bool coupling_contains(struct rb_thread *self, void *head, rb_key key)
{
    rb_enter(self);
    struct window at = couple_to(self, head, key);
    bool found = at.curr->key == key;
    unlock_window(at);
    rb_leave(self);
    return found;
}

static void coupling_scan(struct rb_thread *self, void *head, rb_key low, rb_key high,
                          rb_visitor *visit, void *context)
{
    rb_enter(self);
    struct node *node = head;
    rb_lock(&node->lock);
    for (unsigned guard = 0;; guard ^= 1) {
        struct node *next = rb_node(rb_load(self, guard, &node->next));
        rb_lock(&next->lock);
        rb_unlock(&node->lock);
        node = next;
        if (node->key > high || (node->key >= low && !visit(context, node->key, 0)))
            break;
    }
    rb_unlock(&node->lock);
    rb_leave(self);
}

/* With no operation running. */

static void *list_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)sizing;
    struct node *head = rb_zalloc(sizeof *head);
    rb_enter(self);
    link_after(self, head, TAIL_KEY);
    rb_leave(self);
    return head;
}

static void list_destroy(struct rb_thread *self, void *instance)
{
    struct node *head = instance;
    rb_discard_chain(self, &head->next);
    free(head);
}

static const char *list_walk(void *head, rb_visitor *visit, void *context)
{
    for (struct node *node = head;;) {
        if (is_removed(node))
            return "a removed node is still linked";
        node = rb_node(rb_peek(&node->next));
        if (!node)
            return "the list ends before its tail sentinel";
        if (node->key == TAIL_KEY || !visit(context, node->key, 0))
            return NULL;
    }
}

#define VARIANT(insert, remove, contains)                                                          \
    .node = {.size = sizeof(struct node), .links = 1}, .create = list_create,                      \
    .destroy = list_destroy, .walk = list_walk, .set = {insert, remove, contains}

const struct rb_structure rb_this_structure = {
    .name = "lazy-list",
    .kind = RB_SET,
    .has_demos = true,
    .fill_descending = true,
    .algorithms =
        {
            {.name = "lazy",
             .alias = "2",
             .summary = "traverse without locks, then lock two nodes and validate",
             VARIANT(lazy_insert, lazy_remove, lazy_contains),
             .scan = lazy_scan},
            {.name = "coupling",
             .alias = "1",
             .summary = "lock every node on the way, hand over hand",
             VARIANT(coupling_insert, coupling_remove, coupling_contains),
             .scan = coupling_scan},
            {.name = "frugal",
             .summary = "as lazy, but an insert takes one lock and a failed update none",
             VARIANT(frugal_insert, frugal_remove, lazy_contains),
             .scan = lazy_scan,
             .padded_up_to_range = 512 /* which still fits in a 32 KiB L1 cache */},
        },
};
