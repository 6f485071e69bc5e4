/* A hash set whose buckets are cache lines that hold the keys themselves, in the manner of CLHT
 * (David, Guerraoui and Trigonakis, 2015). Most operations touch one line of the table.
 *
 * A key is in the set exactly when a slot of the current table holds it, and it stays in that slot
 * until it is removed. So a lookup needs neither a lock nor a version: it cannot miss a key that is
 * there throughout. An update that finds something to do locks its bucket.
 *
 * A full bucket is continued in a spare one, from the end of the table. When the spares run out,
 * one thread locks every bucket, copies the keys to a new table and retires the old one. Lookups go
 * on meanwhile. The old table never changes again, so one that is still in it sees the set as it
 * was when the table was replaced. The table is the only node. */
#ifndef RB_HASH_SET_BUCKET_H
#define RB_HASH_SET_BUCKET_H

#include <string.h>

#include "hash-set/hash.h"
#include "reclaim/reclaim.h"
#include "sync/lanes.h"
#include "sync/lock.h"

#ifdef RB_EXPLORED
#define SLOTS 1 /* so that three keys reach a spare bucket and a new table */
#else
#define SLOTS 14
#endif

#define LINE 64
#define USUAL_LOAD 7 /* keys in a bucket, at the start */
#define EMPTY 0

enum { TABLE_GUARD, NEW_TABLE_GUARD };

struct bucket {
    rb_lane slots[SLOTS];
    rb_mutex lock; /* The first bucket's covers the whole chain. */
    rb_lane next;  /* the number of the spare that continues it, or 0 */
};

_Static_assert(!RB_VECTORS || sizeof(struct bucket) == LINE, "rb_lanes() reads the whole line");

/* The buckets follow from the next cache line, and the spares after them. */
struct table {
    uint32_t size;
    _Atomic uint32_t spares_taken;
};

static inline uint32_t spare_count(uint32_t size)
{
    return size / 16 + 1;
}

static inline struct rb_layout table_layout(uint32_t size)
{
    size_t buckets = (size_t)size + spare_count(size);
    return (struct rb_layout){.size = LINE + buckets * sizeof(struct bucket)};
}

static struct rb_layout table_layout_of(const void *table)
{
    return table_layout(((const struct table *)table)->size);
}

static inline struct bucket *buckets_of(struct table *table)
{
    return (struct bucket *)(((uintptr_t)table + LINE) & -(uintptr_t)LINE);
}

static inline struct bucket *bucket_for(struct table *table, rb_key key)
{
    return &buckets_of(table)[bucket_number(key, table->size)];
}

static inline struct bucket *next_bucket(struct table *table, struct bucket *bucket)
{
    uint32_t next = rb_lane_read(&bucket->next);
    return next ? &buckets_of(table)[next] : NULL;
}

/* Which slots of one bucket match: none, if the search came to the end of the chain. */
struct match {
    struct bucket *bucket;
    uint32_t slots;
};

/* Most chains are one bucket long. Testing that first leaves no branch on the result. */
static inline struct match search(struct table *table, struct bucket *bucket, rb_key key)
{
    for (;;) {
        struct match match = {bucket, rb_lanes(bucket->slots, SLOTS, RB_EQUAL, key)};
        bucket = next_bucket(table, bucket);
        if (!RB_UNLIKELY(bucket) || match.slots)
            return match;
    }
}

static inline bool table_holds(struct table *table, rb_key key)
{
    return search(table, bucket_for(table, key), key).slots != 0;
}

static inline void fill_slot(struct match match, rb_key key)
{
    rb_lane_write(&match.bucket->slots[rb_first_lane(match.slots)], key);
}

/* The bucket is locked, or the table is not yet shared. Fails if it needs a spare and none is left.
 */
static inline bool place(struct table *table, rb_key key)
{
    struct match room = search(table, bucket_for(table, key), EMPTY);
    if (RB_UNLIKELY(!room.slots)) {
        uint32_t spare = atomic_fetch_add(&table->spares_taken, 1);
        if (spare >= spare_count(table->size))
            return false;
        rb_lane_write(&room.bucket->next, table->size + spare);
        room = (struct match){next_bucket(table, room.bucket), 1};
    }
    fill_slot(room, key);
    return true;
}

/* Replacing the table. */

static struct table *new_table(struct rb_thread *self, uint32_t size)
{
    struct table *table = rb_alloc_as(self, NEW_TABLE_GUARD, table_layout(size));
    memset(table, 0, table_layout(size).size);
    table->size = size;
    return table;
}

/* Calls `use`, if there is one, with each key in the chain of bucket `number`, and counts them. */
static inline uint32_t each_key(struct table *table, uint32_t number,
                                void (*use)(void *context, rb_key key), void *context)
{
    uint32_t count = 0;
    for (struct bucket *at = &buckets_of(table)[number]; at; at = next_bucket(table, at)) {
        for (unsigned i = 0; i < SLOTS; i++) {
            rb_key key = rb_lane_read(&at->slots[i]);
            count += key != EMPTY;
            if (key != EMPTY && use)
                use(context, key);
        }
    }
    return count;
}

/* Removals do not give spares back, so they can run out in a set that has not grown. */
static uint32_t next_size(struct table *table)
{
    uint32_t needed = 0;
    for (uint32_t i = 0; i < table->size; i++) {
        uint32_t count = each_key(table, i, NULL, NULL);
        needed += count ? (count - 1) / SLOTS : 0;
    }
    return needed > spare_count(table->size) / 2 ? 2 * table->size : table->size;
}

/* It cannot fail: a chain that is copied or split needs no more spares than it had. */
static void copy_key(void *table, rb_key key)
{
    place(table, key);
}

/* The table cannot be replaced while the bucket is locked. Holds no lock if it fails. */
static inline bool lock_if_current(rb_link *current, struct table *table, struct bucket *bucket)
{
    rb_lock(&bucket->lock);
    if (!RB_UNLIKELY(rb_peek(current) != rb_ref_to(table)))
        return true;
    rb_unlock(&bucket->lock);
    return false;
}

RB_SLOW_PATH void replace_table(struct rb_thread *self, rb_link *current, struct table *old)
{
    struct bucket *buckets = buckets_of(old);
    if (!lock_if_current(current, old, &buckets[0]))
        return;
    for (uint32_t i = 1; i < old->size; i++)
        rb_lock(&buckets[i].lock);
    struct table *fresh = new_table(self, next_size(old));
    for (uint32_t i = 0; i < old->size; i++)
        each_key(old, i, copy_key, fresh);
    rb_store(self, current, rb_ref_to(fresh));
    for (uint32_t i = 0; i < old->size; i++)
        rb_unlock(&buckets[i].lock);
    rb_retire(self, old);
}

/* The operations. A set is the link to its current table. */

static inline struct table *load_table(struct rb_thread *self, rb_link *current)
{
    return rb_node(rb_load(self, TABLE_GUARD, current));
}

static bool bucket_contains(struct rb_thread *self, void *current, rb_key key)
{
    rb_enter(self);
    bool found = table_holds(load_table(self, current), key);
    rb_leave(self);
    return found;
}

static bool bucket_insert(struct rb_thread *self, void *current, rb_key key)
{
    rb_enter(self);
    bool inserted = false, outgrown = false;
    for (struct table *table; !table_holds(table = load_table(self, current), key);
         rb_count_restart(self)) {
        struct bucket *bucket = bucket_for(table, key);
        if (!lock_if_current(current, table, bucket))
            continue;
        bool absent = !table_holds(table, key);
        inserted = absent && place(table, key);
        rb_unlock(&bucket->lock);
        if (inserted || !absent)
            break;
        replace_table(self, current, table);
        outgrown = true;
    }
    rb_leave(self);
    if (RB_UNLIKELY(outgrown))
        rb_flush(self); /* A scheme waits for a batch of nodes, and a batch of tables is huge. */
    return inserted;
}

static bool bucket_remove(struct rb_thread *self, void *current, rb_key key)
{
    rb_enter(self);
    bool removed = false;
    for (struct table *table; table_holds(table = load_table(self, current), key);
         rb_count_restart(self)) {
        struct bucket *bucket = bucket_for(table, key);
        if (!lock_if_current(current, table, bucket))
            continue;
        struct match match = search(table, bucket, key);
        removed = match.slots != 0;
        if (removed)
            fill_slot(match, EMPTY);
        rb_unlock(&bucket->lock);
        break;
    }
    rb_leave(self);
    return removed;
}

/* With no operation running. */

static void *bucket_create(struct rb_thread *self, struct rb_sizing sizing)
{
    rb_link *current = rb_zalloc(sizeof *current);
    uint32_t size = sizing.initial / (sizing.load_factor ? sizing.load_factor : USUAL_LOAD) + 1;
    rb_enter(self);
    rb_store(self, current, rb_ref_to(new_table(self, size)));
    rb_leave(self);
    return current;
}

static void bucket_destroy(struct rb_thread *self, void *current)
{
    rb_enter(self);
    struct table *table = load_table(self, current);
    rb_store(self, current, RB_NULL);
    rb_discard(self, table);
    rb_leave(self);
    free(current);
}

struct key_list {
    size_t count;
    rb_key keys[];
};

static void append_key(void *context, rb_key key)
{
    struct key_list *list = context;
    list->keys[list->count++] = key;
}

static int ascending(const void *left, const void *right)
{
    rb_key a = *(const rb_key *)left, b = *(const rb_key *)right;
    return (a > b) - (a < b);
}

static const char *bucket_walk(void *current, rb_visitor *visit, void *context)
{
    struct table *table = rb_node(rb_peek(current));
    struct key_list *list = rb_malloc(sizeof *list + table_layout(table->size).size);
    list->count = 0;
    bool misplaced = false;
    for (uint32_t number = 0; number < table->size; number++) {
        size_t first = list->count;
        each_key(table, number, append_key, list);
        for (size_t i = first; i < list->count; i++)
            misplaced |= bucket_number(list->keys[i], table->size) != number;
    }
    qsort(list->keys, list->count, sizeof *list->keys, ascending);
    for (size_t i = 0; i < list->count && visit(context, list->keys[i], 0); i++)
        continue;
    free(list);
    return misplaced ? "a key is in the wrong bucket" : NULL;
}

#endif
