"""Seeded bugs in the scans, the trees, the skip lists, the bucket hash set and the ms-queue."""

from mutations import LIST, Mutation

LOCKFREE = "src/lockfree-list/lockfree_list.c"
QUEUE = "src/ms-queue/ms_queue.c"
LAZY, TOWERS = "src/skip-list/lazy.h", "src/skip-list/lockfree.h"
BST = "src/bst/bst.c"
AB_TREE, REBALANCE = "src/ab-tree/ab_tree.c", "src/ab-tree/rebalance.h"
BUCKET = "src/hash-set/bucket.h"
WRONG = "not-linearizable corrupt"
FREED = "use-after-free data-race"

SCAN_AND_QUEUE_BUGS = [
    Mutation("a scan that starts again from its first key", "lazy-list-hp", LIST,
             "low = node->key + 1;", "", "not-linearizable", "-x lazy"),
    Mutation("a scan that stops short of its last key", "lockfree-list-hp", LOCKFREE,
             "node->key <= high", "node->key < high", "not-linearizable"),
    Mutation("a scan that ends at a removed node", "lockfree-list-hp", LOCKFREE,
             "return false;", "return true;", "not-linearizable"),
    Mutation("a scan onward from an unlinked node", "lockfree-list-hp", LOCKFREE,
             "else if (rb_scheme.guard_stops_at_unlinked)", "else if (false)", FREED),
    Mutation("a dequeue with no compare-and-swap", "ms-queue-none", QUEUE,
             "if (swing(self, &queue->head, head)) {",
             "rb_store(self, &queue->head, rb_ref_to(head.next)); if (true) {",
             "double-free not-linearizable"),
    Mutation("an enqueue with no compare-and-swap", "ms-queue-none", QUEUE,
             "rb_cas(self, &tail.node->next, RB_NULL, rb_ref_to(node))",
             "rb_store(self, &tail.node->next, rb_ref_to(node)), true", "corrupt not-linearizable"),
    Mutation("a head that passes the tail", "ms-queue-hp", QUEUE,
             "if (tail_is_at_dummy(queue, head))", "if (false)", FREED),
    Mutation("a successor guarded without a second look at the root", "ms-queue-hp", QUEUE,
             "!rb_scheme.guard_stops_at_unlinked ||", "true ||", FREED),
]

SET_BUGS = [
    Mutation("a tower validated on level 0 only", "skip-list-ebr", LAZY,
             "if (is_removed(pred) || rb_peek(&pred->next[level]) != rb_ref_to(succ)) {",
             "if (!level && rb_peek(&pred->next[0]) != rb_ref_to(succ)) {",
             f"{WRONG} {FREED}", "-x lazy"),
    Mutation("an insert that does not wait for a tower to be built", "skip-list-ebr", LAZY,
             "if (RB_UNLIKELY(node->key == key)) wait_for(self, node);",
             "if (node->key == key) break;", WRONG, "-x lazy"),
    Mutation("a tower stepped from after its removal", "skip-list-hp", LAZY,
             "if (rb_scheme.guard_stops_at_unlinked &&", "if (false &&", FREED, "-x lazy"),
    Mutation("a tower retired while an insert still builds it", "skip-list-ebr", TOWERS,
             "if (RB_UNLIKELY(built > 1 && is_removed(node)))", "if (false)", "corrupt leak",
             "-x lockfree"),
    Mutation("a glance that takes a removed node for its key", "skip-list-ebr", TOWERS,
             "at->succs[0]->key != key || !is_removed(at->succs[0])", "true", WRONG, "-x lockfree"),
    Mutation("a tower retired at its first unlinking", "skip-list-hp", TOWERS,
             "atomic_fetch_sub(&node->levels_left, levels) == levels",
             "atomic_fetch_sub(&node->levels_left, levels) == height_of(node->key)", FREED,
             "-x lockfree"),
    Mutation("the paper's seek, under hazard pointers", "bst-hp", BST,
             "if (rb_scheme.guard_stops_at_unlinked &&", "if (false &&", FREED),
    Mutation("a sibling's edge left untagged", "bst-ebr", BST,
             "sibling, sibling | RB_TAG", "sibling, sibling",
             f"{WRONG} {FREED} double-free leak"),
    Mutation("a sibling that loses its flag", "bst-ebr", BST,
             "sibling & ~RB_TAG", "sibling & ~RB_MARKS", WRONG),
    Mutation("only the end of a chain retired", "bst-ebr", BST,
             "struct node *node = at->successor, *next", "struct node *node = at->parent, *next",
             "leak"),
    Mutation("an update of a leaf that has been replaced", "ab-tree-ebr", AB_TREE,
             "!is_removed(leaf) &&", "", WRONG),
    Mutation("a split under a holder that has been replaced", "ab-tree-ebr", REBALANCE,
             "!is_removed(at.holder) &&", "", f"{WRONG} {FREED} double-free livelock"),
    Mutation("a tree that never merges", "ab-tree-ebr", AB_TREE,
             "count < least_entries(leaf)", "false", "corrupt"),
    Mutation("a descent from a replaced node", "ab-tree-hp", REBALANCE,
             "if (rb_scheme.guard_stops_at_unlinked &&", "if (false &&", FREED),
    Mutation("an update of a table that has been replaced", "hash-set-ebr", BUCKET,
             "rb_peek(current) != rb_ref_to(table)", "false", f"{WRONG} double-free",
             "-x bucket"),
    Mutation("an insert that does not look again under the lock", "hash-set-ebr", BUCKET,
             "bool absent = !table_holds(table, key);", "bool absent = true;", WRONG, "-x bucket"),
    Mutation("a table freed at once", "hash-set-ebr", BUCKET,
             "rb_retire(self, old);", "rb_discard(self, old);", FREED, "-x bucket"),
]

STRUCTURE_BUGS = SCAN_AND_QUEUE_BUGS + SET_BUGS
