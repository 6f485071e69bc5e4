/* A hash set, under two algorithms. */
#include "hash-set/bucket.h"
#include "hash-set/michael.h"

const struct rb_structure rb_this_structure = {
    .name = "hash-set",
    .kind = RB_SET,
    .has_demos = true,
    .hashed = true,
    .algorithms =
        {
            {.name = "michael",
             .alias = "2",
             .summary = "a lock-free list in each bucket, at a load factor of 1",
             .node = {.size = sizeof(struct node), .links = 1},
             .create = hash_create,
             .destroy = hash_destroy,
             .walk = hash_walk,
             .set = {hash_insert, hash_remove, hash_contains}},
            {.name = "bucket",
             .summary = "keys in cache-line buckets, compared at once; the table grows",
             .node = {.size = sizeof(struct bucket) / USUAL_LOAD, .of = table_layout_of},
             .create = bucket_create,
             .destroy = bucket_destroy,
             .walk = bucket_walk,
             .set = {bucket_insert, bucket_remove, bucket_contains}},
        },
};
