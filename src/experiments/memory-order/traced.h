/* The real stack, with each of its accesses played on the model of finite caches.
 *
 * mk/traced.mk compiles src/stack/stack.c once more, under the scheme 'none'. The compiler's thread
 * instrumentation makes that copy call a function at each access, and traced.c has those functions.
 * One thread plays all of the cores, in turn. */
#ifndef RB_MEMORY_ORDER_TRACED_H
#define RB_MEMORY_ORDER_TRACED_H

#include "experiments/memory-order/caches.h"
#include "structure/structure.h"

extern const struct rb_structure rb_traced_stack;

/* Forgets all that the stack has allocated. Its next block is its head, and the rest are nodes. */
void start_tracing(struct caches *caches);

/* Which core makes the accesses from now on. */
void trace_as_core(unsigned core);

/* "head", "head+128", "node 3" or "node 3+64". It lasts until the next call. */
const char *traced_line_name(unsigned line);

#endif
