"""Seeded bugs. Each is one small edit to the real source, which the explorer must then catch."""

import re
from typing import NamedTuple

from support import remake


class Mutation(NamedTuple):
    name: str
    pair: str
    file: str
    old: str
    new: str
    findings: str  # any of these counts
    flags: str = ""
    env: dict = {}

    def apply(self, text):
        pattern = r"\s+".join(map(re.escape, self.old.split()))
        mutant, edits = re.subn(pattern, lambda _: self.new, text)
        assert edits == 1, self.name
        return mutant

    def build(self, tree):
        """Returns the mutant's explorer, which lasts until the next is built in this tree."""
        source = tree / self.file
        original = source.read_text()
        source.write_text(self.apply(original))
        try:
            remake(tree, f"bin/explore/{self.pair}")
        finally:
            source.write_text(original)
        return tree / "bin/explore" / self.pair


LIST = "src/lazy-list/lazy_list.c"
STACK = "src/stack/lockfree.h"
TREE = "src/ltqueue/tree.h"
ACCOUNTING = "src/seqlock-accounting/"
SEQLOCK = ACCOUNTING + "ledger/seqlock.h"
LOCK = "src/sync/lock.h"
SCHEMES = "src/reclaim/schemes/"

IGNORED_MARK = Mutation("contains ignores the mark", "lazy-list-ebr", LIST,
                        "bool found = holds(find(self, head, key).curr, key);",
                        "bool found = find(self, head, key).curr->key == key;",
                        "not-linearizable", "-x frugal")

INTERLEAVING_BUGS = [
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
             "not-linearizable", "--prefer not-linearizable"),
    Mutation("EBR frees one epoch early", "lazy-list-ebr", SCHEMES + "ebr.h",
             "sealed_in + 2", "sealed_in + 1", "use-after-free"),
    Mutation("RCU frees one grace period early", "lazy-list-urcu", SCHEMES + "urcu.h",
             "completed + 2", "completed + 1", "use-after-free"),
    Mutation("a hazard pointer not re-validated", "lazy-list-hp", SCHEMES + "hp.h",
             "atomic_load(&link->word) != ref", "false",
             "use-after-free data-race"),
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

BROKEN_LOCK = "data-race not-linearizable corrupt double-free"
FREED_TOO_SOON = "use-after-free data-race"


def weakened(name, pair, file, code, findings, flags=""):
    """The first order that `code` names becomes relaxed."""
    return Mutation(name, pair, file, code,
                    re.sub(r"memory_order_\w+", "memory_order_relaxed", code, count=1), findings,
                    flags)


# None of these can go wrong if memory is sequentially consistent.
ORDERING_BUGS = [
    Mutation("EBR without its heavy fence", "lazy-list-ebr", SCHEMES + "ebr.h",
             "rb_fence_heavy();", "", FREED_TOO_SOON),
    Mutation("hazard pointers without the heavy fence", "stack-hp", SCHEMES + "hp.h",
             "rb_fence_heavy();", "", FREED_TOO_SOON, "-x lockfree"),
    Mutation("a heavy fence that reaches no other thread", "lazy-list-hp", SCHEMES + "hp.h",
             "rb_fence_heavy();", "atomic_thread_fence(memory_order_seq_cst);", FREED_TOO_SOON),
    # With membarrier, the heavy fence nearly always stands in for this release.
    weakened("an epoch left without a release", "lazy-list-ebr", SCHEMES + "ebr.h",
             "~EBR_ACTIVE, memory_order_release",
             "data-race")._replace(env={"RECLAIMBENCH_NO_MEMBARRIER": "1"}),
    weakened("a hazard replaced without a release", "lazy-list-hp", SCHEMES + "hp.h",
             "node, memory_order_release", "data-race"),
    weakened("hazards collected without an acquire", "lazy-list-hp", SCHEMES + "hp.h",
             "hazards[guard], memory_order_acquire", "data-race"),
    weakened("a count dropped without ordering", "stack-refcount", SCHEMES + "refcount.h",
             "counts, memory_order_acq_rel", FREED_TOO_SOON),
    weakened("a node published without a release", "lazy-list-none", "src/reclaim/reclaim.h",
             "ref, memory_order_release", "data-race"),
    weakened("a lock taken without an acquire", "stack-none", LOCK,
             "RB_LOCK_HELD, memory_order_acquire", BROKEN_LOCK),
    weakened("a lock taken after a sleep without an acquire", "stack-none", LOCK,
             "RB_LOCK_SLEEPERS, memory_order_acquire", BROKEN_LOCK),
    weakened("an unlock without a release", "stack-none", LOCK,
             "RB_LOCK_FREE, memory_order_release", BROKEN_LOCK),
    weakened("a seqlock's writer without its fence", "seqlock-accounting", SEQLOCK,
             "atomic_thread_fence(memory_order_release);", "corrupt"),
    weakened("a seqlock's reader without its fence", "seqlock-accounting", SEQLOCK,
             "atomic_thread_fence(memory_order_acquire);", "corrupt"),
    weakened("a seqlock closed without a release", "seqlock-accounting", SEQLOCK,
             "odd + 1, memory_order_release", "corrupt"),
    weakened("a seqlock read without an acquire", "seqlock-accounting", SEQLOCK,
             "(sequence, memory_order_acquire)", "corrupt"),
    weakened("a double buffer's reader without its fence", "seqlock-accounting",
             ACCOUNTING + "protocols.h", "atomic_thread_fence(memory_order_acquire);", "corrupt"),
    Mutation("a lane's end changed by a release store", "ltqueue-announce", "src/ltqueue/lane.h",
             "rb_cas(self, link, old, new);", "(void)old, rb_store(self, link, new);",
             "use-after-free data-race corrupt not-linearizable"),
    Mutation("a swap that is taken never to fail spuriously", "ltqueue-none",
             "src/reclaim/reclaim.h", "compare_exchange_strong", "compare_exchange_weak",
             "corrupt not-linearizable leak double-free use-after-free crash"),
]

HARMLESS = [
    # Every node that a traversal reaches was linked at some moment of that traversal, so a read
    # that finds its key can take effect at that moment. Where every update locks, the mark is
    # needed by validation alone. (Lookups and scans must agree on that, so both ignore it here.)
    Mutation("reads ignore the mark, and every update locks", "lazy-list-ebr", LIST,
             "return rb_is_marked(rb_peek(&node->next));", "return (void)node, false;", "none",
             "-x lazy"),
]
