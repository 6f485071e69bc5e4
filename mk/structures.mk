# The structures that are crossed with every scheme, as name:source. To add one, add a line.
# Every header in src/reclaim/schemes is a scheme.

STRUCTURES += lazy-list:src/lazy-list/lazy_list.c
STRUCTURES += lockfree-list:src/lockfree-list/lockfree_list.c
STRUCTURES += hash-set:src/hash-set/hash_set.c
STRUCTURES += skip-list:src/skip-list/skip_list.c
STRUCTURES += bst:src/bst/bst.c
STRUCTURES += ab-tree:src/ab-tree/ab_tree.c
STRUCTURES += stack:src/stack/stack.c
STRUCTURES += ltqueue:src/ltqueue/ltqueue.c
STRUCTURES += snapshot-accounting:src/seqlock-accounting/snapshot_accounting.c
STRUCTURES += ms-queue:src/ms-queue/ms_queue.c
