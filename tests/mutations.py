"""Seeded bugs. Each is one small edit to the real source, which the explorer must then catch."""

from typing import NamedTuple


class Mutation(NamedTuple):
    name: str
    pair: str
    file: str
    old: str
    new: str
    findings: str  # any of these counts
    flags: str = ""


LIST = "src/lazy-list/lazy_list.c"
STACK = "src/stack/lockfree.h"
TREE = "src/ltqueue/tree.h"
ACCOUNTING = "src/seqlock-accounting/"
SCHEMES = "src/reclaim/schemes/"

IGNORED_MARK = Mutation("contains ignores the mark", "lazy-list-ebr", LIST,
                        "bool found = holds(find(self, head, key).curr, key);",
                        "bool found = find(self, head, key).curr->key == key;",
                        "not-linearizable", "-x frugal")

CAUGHT = [
    IGNORED_MARK,
    Mutation("insert without validation", "lazy-list-none", LIST,
             "while (!lock_and_validate(self, at));",
             "while (at.curr->key == key ? !lock_and_validate(self, at) :"
             " (rb_lock(&at.pred->lock), rb_lock(&at.curr->lock), false));",
             "not-linearizable corrupt"),
    Mutation("unlink without the mark", "lazy-list-none", LIST,
             "rb_store(self, &at.curr->next, successor | RB_MARK);", "",
             "not-linearizable corrupt"),
    Mutation("contains gives up at a removed predecessor", "lazy-list-none", LIST,
             "bool found = holds(find(self, head, key).curr, key);",
             "struct window at = find(self, head, key);"
             "bool found = !is_removed(at.pred) && holds(at.curr, key);", "not-linearizable"),
    Mutation("a one-lock insert without validation", "lazy-list-none", LIST,
             "bool valid = is_adjacent(at);", "bool valid = true;", "not-linearizable corrupt"),
    Mutation("some threads take their locks in the wrong order", "lazy-list-ebr", LIST,
             "rb_lock(&at.pred->lock); rb_lock(&at.curr->lock); if",
             "bool turned = self->index % 2;"
             "rb_lock(turned ? &at.curr->lock : &at.pred->lock);"
             "rb_lock(turned ? &at.pred->lock : &at.curr->lock); if", "deadlock"),
    Mutation("a node retired twice", "lazy-list-ebr", LIST,
             "rb_retire(self, at.curr);", "rb_retire(self, at.curr), rb_retire(self, at.curr);",
             "double-free"),
    Mutation("a node never retired", "lazy-list-ebr", LIST,
             "rb_retire(self, at.curr);", "(void)0;", "leak"),
    Mutation("a walk onward from an unlinked node", "lazy-list-hp", LIST,
             "if (rb_scheme.guard_stops_at_unlinked &&", "if (false &&", "use-after-free"),
    Mutation("a retry that never looks again", "stack-ebr", STACK,
             "for (struct rb_backoff backoff = {0};; rb_back_off(&backoff)) {"
             " rb_ref top = rb_load(self, TOP_GUARD, &stack->top);",
             "for (rb_ref top = rb_load(self, TOP_GUARD, &stack->top);;) {", "livelock"),
    Mutation("a pop that ignores a failed swap", "stack-none", STACK,
             "rb_cas(self, &stack->top, rb_ref_to(top), rb_peek(&top->next))",
             "(rb_cas(self, &stack->top, rb_ref_to(top), rb_peek(&top->next)), true)",
             "not-linearizable"),
    Mutation("EBR frees one epoch early", "lazy-list-ebr", SCHEMES + "ebr.h",
             "sealed_in + 2", "sealed_in + 1", "use-after-free"),
    Mutation("RCU frees one grace period early", "lazy-list-urcu", SCHEMES + "urcu.h",
             "completed + 2", "completed + 1", "use-after-free"),
    Mutation("a hazard pointer not re-validated", "lazy-list-hp", SCHEMES + "hp.h",
             "atomic_load(&link->word) != ref", "false",
             "use-after-free"),
    Mutation("a count raised after an unprotected load", "stack-refcount", SCHEMES + "refcount.h",
             "uintptr_t word = atomic_fetch_add(&link->word, REFCOUNT_ONE_TAKEN);",
             "uintptr_t word = atomic_load(&link->word); refcount_raise(refcount_target(word), 1);",
             "use-after-free"),
    Mutation("an unlock that wakes nobody", "lazy-list-none", "src/sync/lock.h",
             "rb_futex_wake_one(&mutex->state);", "(void)0;", "deadlock"),
    Mutation("the front timestamp written by a plain store", "ltqueue-none", TREE,
             "return lt_swap(port, word, old, version |",
             "return lt_swap(port, word, lt_read(port, word), version |",
             "corrupt not-linearizable"),
    Mutation("the stamp word read after the front", "ltqueue-none", TREE,
             "uint64_t old = lt_read(port, word); lt_stamp front = lt_front_stamp(port, rank);",
             "lt_stamp front = lt_front_stamp(port, rank); uint64_t old = lt_read(port, word);",
             "corrupt not-linearizable"),
    Mutation("a refresh not tried again", "ltqueue-none", TREE,
             "if (!lt_refresh_node(port, producers, node))", "", "corrupt not-linearizable"),
    Mutation("timestamps compared without regard to wrapping", "ltqueue-none", TREE,
             "return (a - b) % LT_PRESENT >= LT_PRESENT / 2;", "return a < b;", "not-linearizable",
             "--prefer not-linearizable"),
    Mutation("front() does not bind the next dequeue", "ltqueue-none", TREE,
             "if (*chosen == LT_NOBODY)", "", "not-linearizable"),
    Mutation("a mark cleared after the tree is updated", "ltqueue-none", "src/ltqueue/ltqueue.c",
             "if (variant == FAST) lane_clear_mark(self, &queue->lanes[rank]);"
             " lt_propagate(&port, queue->producers, rank);",
             "lt_propagate(&port, queue->producers, rank);"
             "if (variant == FAST) lane_clear_mark(self, &queue->lanes[rank]);",
             "corrupt not-linearizable"),
    Mutation("an announcement not checked", "ltqueue-announce", "src/ltqueue/lane.h",
             "rb_peek(&lane->first) != rb_ref_to(front)", "false", "use-after-free"),
    Mutation("check and add with no lock between", "seqlock-accounting",
             ACCOUNTING + "ledger/accounts.c", "bool fits =",
             "unlock_device(writer, device); bool fits =", "corrupt"),
    Mutation("a reader that accepts an odd sequence", "seqlock-accounting",
             ACCOUNTING + "ledger/seqlock.h", "before % 2 ||", "", "corrupt"),
    Mutation("a double buffer whose reader can be lapped", "seqlock-accounting",
             ACCOUNTING + "protocols.h", "- version > 1", "- version > 99", "corrupt"),
    Mutation("a double buffer that updates the stale copy", "seqlock-accounting",
             ACCOUNTING + "protocols.h", "copies[(version - 1) % 2]", "copies[version % 2]",
             "corrupt"),
    Mutation("the control taken to be safe", "seqlock-accounting",
             ACCOUNTING + "seqlock_accounting.c", "may_tear = true", "may_tear = false", "corrupt"),
    Mutation("an unlink with no mark before it", "hash-set-none", "src/lockfree-list/list.h",
             "at.next, at.next | RB_MARK", "at.next, at.next", "not-linearizable double-free"),
    Mutation("a guard reused while its node is needed", "lockfree-list-hp",
             "src/lockfree-list/list.h", "freed_guard = spare_guard; spare_guard = curr_guard;",
             "(void)spare_guard;", "use-after-free"),
]

HARMLESS = [
    # Every node that a traversal reaches was linked at some moment of that traversal, so a lookup
    # that finds its key can take effect at that moment. Where every update locks, the mark is
    # needed by validation alone.
    IGNORED_MARK._replace(name="contains ignores the mark, and every update locks",
                          findings="none", flags="-x lazy"),
]
