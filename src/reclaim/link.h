/* Links between nodes. A link is the shared word; a ref is a value read from one: the address of
 * a node, or none, plus two bits, the mark and the tag, whose meaning is the structure's to choose.
 */
#ifndef RB_RECLAIM_LINK_H
#define RB_RECLAIM_LINK_H

#include <stdbool.h>
#include <stdint.h>

#include "sync/atomics.h"
#include "sync/compiler.h"

typedef uintptr_t rb_ref;

/* Only the scheme knows how a link is encoded: use the calls in reclaim.h. Zeroed, it is null. */
typedef struct {
    _Atomic(uintptr_t) word;
} rb_link;

#define RB_NULL ((rb_ref)0)
#define RB_MARK ((rb_ref)1)
#define RB_TAG ((rb_ref)2)
#define RB_MARKS (RB_MARK | RB_TAG)

static inline rb_ref rb_ref_to(const void *node)
{
    return (rb_ref)node;
}

/* It tests both bits first, as rb_node() does, so that a step which calls both makes one test. */
static inline bool rb_is_marked(rb_ref ref)
{
    if (!RB_UNLIKELY(ref & RB_MARKS))
        return false;
    __asm__ volatile("");
    return ref & RB_MARK;
}

static inline bool rb_is_tagged(rb_ref ref)
{
    return ref & RB_TAG;
}

/* The node that `ref` points at, without those bits. Masking would add a cycle to every step of a
 * traversal, as each load waits for the one before; a branch that is predicted adds none. The
 * empty asm stops the compiler from turning the branch back into a mask. */
static inline void *rb_node(rb_ref ref)
{
    if (RB_UNLIKELY(ref & RB_MARKS)) {
        ref &= ~RB_MARKS;
        __asm__ volatile("" : "+r"(ref));
    }
    return (void *)ref;
}

#endif
