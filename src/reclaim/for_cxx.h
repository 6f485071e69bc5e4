/* What C++ sees of reclaim.h. The schemes are C, so each call goes to a function that is compiled
 * as C, in adapt/for_cxx.c. */
#ifndef RB_RECLAIM_FOR_CXX_H
#define RB_RECLAIM_FOR_CXX_H

#include "reclaim/scheme.h"

/* clang-format off */
#define RB_EACH_CALL(VALUE, VOID)                                                                  \
    VOID(enter, (struct rb_thread *self), (self))                                                  \
    VOID(leave, (struct rb_thread *self), (self))                                                  \
    VALUE(void *, alloc, (struct rb_thread *self, unsigned guard), (self, guard))                  \
    VALUE(void *, alloc_as, (struct rb_thread *self, unsigned guard, struct rb_layout layout),     \
          (self, guard, layout))                                                                   \
    VALUE(rb_ref, peek, (rb_link *link), (link))                                                   \
    VALUE(rb_ref, load, (struct rb_thread *self, unsigned guard, rb_link *link), (self, guard, link)) \
    VOID(store, (struct rb_thread *self, rb_link *link, rb_ref ref), (self, link, ref))            \
    VALUE(bool, cas, (struct rb_thread *self, rb_link *link, rb_ref expected, rb_ref desired),     \
          (self, link, expected, desired))                                                         \
    VOID(retire, (struct rb_thread *self, void *node), (self, node))                               \
    VOID(discard, (struct rb_thread *self, void *node), (self, node))                              \
    VOID(discard_chain, (struct rb_thread *self, rb_link *root), (self, root))                     \
    VOID(count_restart, (struct rb_thread *self), (self))
/* clang-format on */

#ifdef __cplusplus
#define RB_DECLARE(type, name, parameters, arguments)                                              \
    type rb_##name parameters __asm__("rb_cxx_" #name);
#define RB_DECLARE_VOID(name, parameters, arguments) RB_DECLARE(void, name, parameters, arguments)
RB_EACH_CALL(RB_DECLARE, RB_DECLARE_VOID)

extern const struct rb_scheme &rb_scheme __asm__("rb_cxx_scheme");
#endif

#endif
