/* Reference counting: the C equivalent of atomic shared pointers. Links and guards hold counts,
 * and whoever drops a node's last count frees it and drops the counts of its links.
 *
 * The hard part is that "read the link, then raise the node's count" has a gap in which the node
 * can be freed. Here there is no second step. A link pays for a block of counts in advance, and
 * keeps in its top 16 bits how many it has handed out. One fetch-and-add on the link both reads
 * the pointer and takes a count. Overwriting the link gives back those that were not taken:
 *
 *     a node's count = its guards + the sum over its links of (PREPAID - taken)
 *
 * A reader that finds half of the block gone tops it up before going on. So each thread can pass
 * the half-way mark by one at most, and the block lasts for up to 32767 threads. No lock is taken.
 * As with shared pointers, a cycle of links is never freed. */
#include "reclaim/scheme.h"

#define REFCOUNT_SHIFT 48
#define REFCOUNT_ONE_TAKEN ((uintptr_t)1 << REFCOUNT_SHIFT)
#define REFCOUNT_PREPAID ((uintptr_t)1 << 16)
#ifndef REFCOUNT_TOP_UP
#define REFCOUNT_TOP_UP (REFCOUNT_PREPAID / 2)
#endif

struct refcount_header {
    _Atomic uintptr_t count; /* once it is zero, the word chains nodes that are about to be freed */
};

struct refcount_thread {
    void *guards[RB_GUARDS];
};

static inline _Atomic uintptr_t *refcount_of(void *node)
{
    return &((struct refcount_header *)node - 1)->count;
}

static inline rb_ref refcount_ref(uintptr_t word)
{
    return word & (REFCOUNT_ONE_TAKEN - 1);
}

static inline void *refcount_target(uintptr_t word)
{
    return (void *)(refcount_ref(word) & ~RB_MARKS);
}

static inline uintptr_t refcount_taken(uintptr_t word)
{
    return word >> REFCOUNT_SHIFT;
}

/* Relaxed: the caller already keeps the node alive, and publishes the new counts by a release. */
static inline void refcount_raise(void *node, uintptr_t counts)
{
    if (node)
        atomic_fetch_add_explicit(refcount_of(node), counts, memory_order_relaxed);
}

/* Release and acquire: each drop pairs with the last one, so every use precedes the free. */
static inline bool refcount_drop_was_last(void *node, uintptr_t counts)
{
    return node &&
           atomic_fetch_sub_explicit(refcount_of(node), counts, memory_order_acq_rel) == counts;
}

/* Freeing a node can release a chain of any length, so this is a loop and not a recursion. */
RB_SLOW_PATH void refcount_free(struct rb_thread *self, void *dead)
{
    while (dead) {
        void *node = dead;
        dead = (void *)atomic_load_explicit(refcount_of(node), memory_order_relaxed);
        struct rb_layout layout = rb_layout_of(self, node);
        rb_link *links = rb_links_of(node, layout);
        for (unsigned i = 0; i < layout.links; i++) {
            uintptr_t word = atomic_load_explicit(&links[i].word, memory_order_relaxed);
            void *target = refcount_target(word);
            if (refcount_drop_was_last(target, REFCOUNT_PREPAID - refcount_taken(word))) {
                atomic_store_explicit(refcount_of(target), (uintptr_t)dead, memory_order_relaxed);
                dead = target;
            }
        }
        rb_node_free(self, node);
    }
}

static inline void refcount_drop(struct rb_thread *self, void *node, uintptr_t counts)
{
    if (RB_UNLIKELY(refcount_drop_was_last(node, counts)))
        refcount_free(self, node);
}

/* Gives back what a link that held `word` had not handed out. */
static inline void refcount_drop_link(struct rb_thread *self, uintptr_t word)
{
    refcount_drop(self, refcount_target(word), REFCOUNT_PREPAID - refcount_taken(word));
}

/* Moves one count on `node` into the guard, and drops the one it held. */
static inline void refcount_hold(struct rb_thread *self, unsigned guard, void *node)
{
    struct refcount_thread *local = rb_scheme_local(self);
    void *old = local->guards[guard];
    local->guards[guard] = node;
    refcount_drop(self, old, 1);
}

/* The link may have left `node` and come back since; that is harmless, as all counts are alike. */
RB_SLOW_PATH void refcount_top_up(struct rb_thread *self, rb_link *link, void *node)
{
    refcount_raise(node, REFCOUNT_TOP_UP);
    uintptr_t word = atomic_load(&link->word);
    while (refcount_target(word) == node && refcount_taken(word) >= REFCOUNT_TOP_UP)
        if (atomic_compare_exchange_weak(&link->word, &word,
                                         word - REFCOUNT_TOP_UP * REFCOUNT_ONE_TAKEN))
            return;
    refcount_drop(self, node, REFCOUNT_TOP_UP);
}

static inline rb_ref refcount_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    /* On a null link the tally means nothing, and overflows off the top of the word. */
    uintptr_t word = atomic_fetch_add(&link->word, REFCOUNT_ONE_TAKEN);
    void *node = refcount_target(word);
    if (RB_UNLIKELY(refcount_taken(word) >= REFCOUNT_TOP_UP) && node)
        refcount_top_up(self, link, node);
    refcount_hold(self, guard, node);
    return refcount_ref(word);
}

static inline rb_ref refcount_peek(rb_link *link)
{
    return refcount_ref(atomic_load(&link->word));
}

static inline void refcount_store(struct rb_thread *self, rb_link *link, rb_ref ref)
{
    refcount_raise(refcount_target(ref), REFCOUNT_PREPAID);
    refcount_drop_link(self, atomic_exchange(&link->word, ref));
}

static inline bool refcount_cas(struct rb_thread *self, rb_link *link, rb_ref expected,
                                rb_ref desired)
{
    refcount_raise(refcount_target(desired), REFCOUNT_PREPAID);
    /* Readers change the tally, which is not part of the comparison. */
    uintptr_t word = atomic_load(&link->word);
    while (refcount_ref(word) == expected) {
        if (atomic_compare_exchange_weak(&link->word, &word, desired)) {
            refcount_drop_link(self, word);
            return true;
        }
    }
    refcount_drop_link(self, desired);
    return false;
}

static inline void refcount_alloc(struct rb_thread *self, unsigned guard, void *node)
{
    if (RB_UNLIKELY(refcount_taken((uintptr_t)node)))
        rb_fail(RB_EXIT_RESOURCE, "refcount needs addresses of at most %d bits", REFCOUNT_SHIFT);
    atomic_init(refcount_of(node), 1);
    refcount_hold(self, guard, node);
}

static inline void refcount_leave(struct rb_thread *self)
{
    for (unsigned guard = 0; guard < RB_GUARDS; guard++)
        refcount_hold(self, guard, NULL);
}

/* The counts alone decide when a node is freed. */
static inline void refcount_ignore(struct rb_thread *self, void *node)
{
    (void)self;
    (void)node;
}

static const struct rb_scheme rb_scheme = {
    .name = "refcount",
    .summary = "links and readers hold counts; the last release frees",
    .any_layout = true,
    .thread_size = sizeof(struct refcount_thread),
    .header_size = sizeof(struct refcount_header),
    .leave = refcount_leave,
    .alloc = refcount_alloc,
    .discard = refcount_ignore,
    .load = refcount_load,
    .peek = refcount_peek,
    .store = refcount_store,
    .cas = refcount_cas,
};
