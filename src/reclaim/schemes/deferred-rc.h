/* Reference counts with deferred decrements (Anderson, Blelloch and Wei, 2021 and 2022; Jung, Kim,
 * Parkinson and Kang, 2024).
 *
 * Only links hold counts. A reader touches none: it announces an epoch, as under ebr, and follows
 * plain pointers. What makes that safe is that overwriting a link does not drop its count at once.
 * The decrement waits in limbo until every operation that could have read the link is over. So
 * epochs here retire decrements instead of nodes, and a count that reaches zero shows that no link
 * and no reader is left.
 *
 * Whoever drops the last count frees the node. The counts of that node's own links are dropped at
 * once, since whoever read them held the node and has finished. So a long chain goes in one step,
 * not one node in each epoch. As under refcount, rb_retire() is not needed, and a cycle is never
 * freed. As under ebr, a stalled reader holds everything up. */
#define EBR_WITHOUT_TABLE
#include "reclaim/schemes/ebr.h"

struct deferred_header {
    _Atomic uintptr_t count; /* once it is zero, the word chains nodes that are about to be freed */
};

static inline _Atomic uintptr_t *deferred_count(void *node)
{
    return &((struct deferred_header *)node - 1)->count;
}

static inline void *deferred_target(uintptr_t word)
{
    return (void *)(word & ~RB_MARKS);
}

/* Returns the chain of dead nodes, with this one in front if that was its last count. */
static inline void *deferred_drop(void *node, void *dead)
{
    /* Release and acquire: each drop pairs with the last one, so every use precedes the free. */
    if (!node || atomic_fetch_sub_explicit(deferred_count(node), 1, memory_order_acq_rel) != 1)
        return dead;
    atomic_store_explicit(deferred_count(node), (uintptr_t)dead, memory_order_relaxed);
    return node;
}

/* Limbo calls this for each decrement whose time has come. */
static void deferred_decrement(struct rb_thread *self, void *node)
{
    for (void *dead = deferred_drop(node, NULL); (node = dead);) {
        dead = (void *)atomic_load_explicit(deferred_count(node), memory_order_relaxed);
        struct rb_layout layout = rb_layout_of(self, node);
        for (unsigned i = 0; i < layout.links; i++)
            dead = deferred_drop(deferred_target(atomic_load(&rb_links_of(node, layout)[i].word)),
                                 dead);
        rb_node_free(self, node);
    }
}

/* The link has been written already. The increment may come late: any decrement that matches it
 * waits for this operation to end, and so does one that keeps the node alive until then. */
static inline void deferred_account(struct rb_thread *self, rb_ref old, rb_ref new)
{
    if (deferred_target(old) == deferred_target(new))
        return;
    if (deferred_target(new)) /* Relaxed: the end of the operation publishes it. */
        atomic_fetch_add_explicit(deferred_count(deferred_target(new)), 1, memory_order_relaxed);
    if (deferred_target(old))
        ebr_retire(self, deferred_target(old));
}

static inline void deferred_store(struct rb_thread *self, rb_link *link, rb_ref ref)
{
    deferred_account(self, atomic_exchange(&link->word, ref), ref);
}

static inline bool deferred_cas(struct rb_thread *self, rb_link *link, rb_ref expected,
                                rb_ref desired)
{
    bool swapped = atomic_compare_exchange_strong(&link->word, &expected, desired);
    if (swapped)
        deferred_account(self, expected, desired);
    return swapped;
}

/* A new node has one count for the operation that made it. */
static inline void deferred_alloc(struct rb_thread *self, unsigned guard, void *node)
{
    (void)guard;
    atomic_init(deferred_count(node), 1);
    ebr_retire(self, node);
}

/* The counts alone decide when a node is freed. */
static inline void deferred_discard(struct rb_thread *self, void *node)
{
    (void)self, (void)node;
}

static inline void deferred_attach(struct rb_thread *self)
{
    ebr_attach(self);
    ((struct ebr_thread *)rb_scheme_local(self))->limbo.let_go = deferred_decrement;
}

static const struct rb_scheme rb_scheme = {
    .name = "deferred-rc",
    .summary = "only links hold counts, and epochs delay each decrement; the last one frees",
    .any_layout = true,
    .shared_size = sizeof(struct ebr_shared),
    .thread_size = sizeof(struct ebr_thread),
    .header_size = sizeof(struct deferred_header),
    .attach = deferred_attach,
    .detach = ebr_detach,
    .flush = ebr_flush,
    .drain = ebr_drain,
    .enter = ebr_enter,
    .leave = ebr_leave,
    .alloc = deferred_alloc,
    .discard = deferred_discard,
    .store = deferred_store,
    .cas = deferred_cas,
};
