"""Seeded bugs in the lists' scans and in the ms-queue, in the manner of mutations.py."""

from mutations import LIST, Mutation

LOCKFREE = "src/lockfree-list/lockfree_list.c"
QUEUE = "src/ms-queue/ms_queue.c"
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
