/* Michael's hash set (2002): a fixed array of lock-free lists, one for each initial element. An
 * operation meets about one node, so the cost of the scheme is a large part of the whole. */
#ifndef RB_HASH_SET_MICHAEL_H
#define RB_HASH_SET_MICHAEL_H

#include "hash-set/hash.h"
#include "lockfree-list/list.h"

/* A set that starts empty is sized for half of its range, but for this many keys at most. */
#ifdef RB_EXPLORED
#define MOST_GUESSED 2U
#else
#define MOST_GUESSED (1U << 20)
#endif

struct hash_set {
    uint32_t size;
    RB_OWN_LINE rb_link buckets[];
};

static inline rb_link *list_for(void *instance, rb_key key)
{
    struct hash_set *set = instance;
    return &set->buckets[bucket_number(key, set->size)];
}

SET_OPERATION(hash_insert, list_insert)
SET_OPERATION(hash_remove, list_remove)
SET_OPERATION(hash_contains, list_contains)

static void *hash_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self;
    uint32_t guess = sizing.range / 2 < MOST_GUESSED ? sizing.range / 2 : MOST_GUESSED;
    uint32_t keys = sizing.initial ? sizing.initial : guess;
    uint32_t load = sizing.load_factor ? sizing.load_factor : 1;
    uint32_t size = keys > load ? keys / load : 1;
    struct hash_set *set = rb_zalloc(sizeof *set + size * sizeof *set->buckets);
    set->size = size;
    return set;
}

static void hash_destroy(struct rb_thread *self, void *instance)
{
    struct hash_set *set = instance;
    for (uint32_t i = 0; i < set->size; i++)
        rb_discard_chain(self, &set->buckets[i]);
    free(set);
}

/* A walk must ascend, so it merges the buckets through a heap of their next nodes. */

struct cursor {
    rb_key key;
    struct node *node;
};

static void sift_down(struct cursor *heap, size_t count, size_t at)
{
    struct cursor moving = heap[at];
    for (size_t child; (child = 2 * at + 1) < count; at = child) {
        child += child + 1 < count && heap[child + 1].key < heap[child].key;
        if (heap[child].key >= moving.key)
            break;
        heap[at] = heap[child];
    }
    heap[at] = moving;
}

static const char *hash_walk(void *instance, rb_visitor *visit, void *context)
{
    struct hash_set *set = instance;
    struct cursor *heap = rb_malloc(set->size * sizeof *heap);
    size_t count = 0;
    bool misplaced = false, marked = false;
    for (rb_link *bucket = set->buckets; bucket < set->buckets + set->size; bucket++) {
        struct node *first = rb_node(rb_peek(bucket));
        if (first)
            heap[count++] = (struct cursor){first->key, first};
        misplaced |= first && list_for(set, first->key) != bucket;
    }
    for (size_t at = count / 2; at-- > 0;)
        sift_down(heap, count, at);

    while (count > 0 && visit(context, heap->key, 0)) {
        marked |= rb_is_marked(rb_peek(&heap->node->next));
        struct node *next = rb_node(rb_peek(&heap->node->next));
        misplaced |= next && list_for(set, next->key) != list_for(set, heap->key);
        *heap = next ? (struct cursor){next->key, next} : heap[--count];
        sift_down(heap, count, 0);
    }
    free(heap);
    return marked      ? "a removed node is still linked"
           : misplaced ? "a key is in the wrong bucket"
                       : NULL;
}

#endif
