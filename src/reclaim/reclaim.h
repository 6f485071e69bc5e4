/* The reclamation contract: all that a structure knows about the scheme it runs on.
 *
 * An operation runs between rb_enter() and rb_leave(), which do not nest. Inside it, a thread may
 * touch a node only while the node is in one of its RB_GUARDS guards, or while no other thread can
 * unlink it, as under a lock. A guard holds its node until it is filled again or the operation
 * ends. Any number of threads may use these calls at once, each with its own record.
 *
 * Reads of links and rb_cas() are seq_cst; on x86 such a read is a plain load. rb_store() is a
 * release.
 *
 * The build names the scheme's header in RB_SCHEME_HEADER. */
#ifndef RB_RECLAIM_RECLAIM_H
#define RB_RECLAIM_RECLAIM_H

#include "reclaim/scheme.h"
#include "sync/sanitizer.h"

#ifdef __cplusplus
#include "reclaim/for_cxx.h"
#else

#ifndef RB_SCHEME_HEADER /* so that an editor, or a plain cc -c, can check a structure */
#define RB_SCHEME_HEADER "reclaim/schemes/ebr.h"
#endif
#include RB_SCHEME_HEADER

RB_INLINE void rb_enter(struct rb_thread *self)
{
    rb_note_operation(true);
    if (rb_scheme.enter)
        rb_scheme.enter(self);
}

RB_INLINE void rb_leave(struct rb_thread *self)
{
    if (rb_scheme.leave)
        rb_scheme.leave(self);
    rb_note_operation(false);
}

/* A scheme that keeps no guards takes any number. */
RB_INLINE void rb_check_guard(unsigned guard)
{
    if (RB_UNLIKELY(guard >= RB_GUARDS))
        rb_guard_out_of_range(guard, RB_GUARDS);
}

/* A scheme's store() may look at what it overwrites, so for it a new node's links are null. */
RB_INLINE void *rb_hold_new(struct rb_thread *self, unsigned guard, void *node,
                            struct rb_layout layout)
{
    for (unsigned i = 0; rb_scheme.store && i < layout.links; i++)
        atomic_init(&rb_links_of(node, layout)[i].word, RB_NULL);
    if (rb_scheme.alloc) {
        rb_check_guard(guard);
        rb_scheme.alloc(self, guard, node);
    }
    return node;
}

/* A new, uninitialised node, held in `guard`. Set its links with rb_store(). Never returns NULL. */
RB_INLINE void *rb_alloc(struct rb_thread *self, unsigned guard)
{
    return rb_hold_new(self, guard, rb_node_malloc(self), self->domain->config.node);
}

/* In place of rb_alloc(), for a structure whose nodes differ. Fill in the fields that its
 * layout.of() reads before the guard is filled again. */
RB_INLINE void *rb_alloc_as(struct rb_thread *self, unsigned guard, struct rb_layout layout)
{
    rb_note_node_size(rb_scheme.header_size + layout.size);
    return rb_hold_new(self, guard, rb_node_malloc_sized(self, layout.size), layout);
}

/* Reads a link without protecting its target: good for testing the mark, for comparing, and for
 * following a link that cannot change. */
RB_INLINE rb_ref rb_peek(rb_link *link)
{
    if (rb_scheme.peek)
        return rb_scheme.peek(link);
    return atomic_load(&link->word);
}

/* Reads a link and holds its target in `guard`, which must not be the guard that holds the node
 * containing the link.
 *
 * If rb_scheme.guard_stops_at_unlinked, the target is safe only if the node containing the link
 * was still in the structure when this call returned. Check that before touching the target, and
 * start again if it cannot be shown. */
RB_INLINE rb_ref rb_load(struct rb_thread *self, unsigned guard, rb_link *link)
{
    if (rb_scheme.load)
        rb_check_guard(guard);
    rb_ref ref = rb_scheme.load ? rb_scheme.load(self, guard, link) : rb_peek(link);
    rb_note_guarded(guard, ref);
    rb_probe(self, RB_AFTER_LOAD, ref);
    return ref;
}

/* Writes a link. The target must be in a guard, or be the target of a link that cannot change. */
RB_INLINE void rb_store(struct rb_thread *self, rb_link *link, rb_ref ref)
{
    if (rb_scheme.store)
        rb_scheme.store(self, link, ref);
    else /* Release: pairs with rb_peek() and rb_load(), which must see the node's fields. */
        atomic_store_explicit(&link->word, ref, memory_order_release);
}

/* Writes a link, as rb_store() does, if it holds `expected`, marks included. It never
 * fails spuriously. Holding `expected` in a guard is what rules out ABA. */
RB_INLINE bool rb_cas(struct rb_thread *self, rb_link *link, rb_ref expected, rb_ref desired)
{
    rb_probe(self, RB_BEFORE_CAS, expected);
    if (rb_scheme.cas)
        return rb_scheme.cas(self, link, expected, desired);
    return atomic_compare_exchange_strong(&link->word, &expected, desired);
}

/* Hands over a node that this thread has unlinked. It must be in a guard, or hang from such a node
 * by links that cannot change, unless the scheme is left_to_structure. Once per node, and as the
 * last thing the thread does with it. */
RB_INLINE void rb_retire(struct rb_thread *self, void *node)
{
    rb_note_retired(node);
    rb_count_garbage(self, node);
    if (rb_scheme.retire)
        rb_scheme.retire(self, node);
}

/* As rb_retire(), for a node that no other thread can hold: one that was never published, or one
 * unlinked at teardown. Every scheme frees it, most of them by the end of the operation. */
RB_INLINE void rb_discard(struct rb_thread *self, void *node)
{
    rb_note_retired(node);
    rb_count_garbage(self, node);
    if (rb_scheme.discard)
        rb_scheme.discard(self, node);
    else
        rb_node_free(self, node);
}

/* For teardown, outside an operation: unlinks and discards the nodes that hang from `root` by
 * their first links. */
static inline void rb_discard_chain(struct rb_thread *self, rb_link *root)
{
    while (rb_node(rb_peek(root))) {
        rb_enter(self);
        rb_link *node = rb_node(rb_load(self, 0, root));
        rb_store(self, root, rb_peek(node));
        rb_discard(self, node);
        rb_leave(self);
    }
}

/* Counts a failed validation or compare-and-swap, for the #aborts line. */
RB_INLINE void rb_count_restart(struct rb_thread *self)
{
    rb_counter_add(&self->restarts, 1);
}

#endif /* C */
#endif
