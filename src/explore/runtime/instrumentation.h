/* The tested code is compiled with -fsanitize=thread, which makes it call a function for every
 * access to memory. It is linked against ours instead of against ThreadSanitizer. */
#ifndef RB_EXPLORE_RUNTIME_INSTRUMENTATION_H
#define RB_EXPLORE_RUNTIME_INSTRUMENTATION_H

#include "explore/memory/atomic.h"
#include "explore/runtime/orders.h"

/* `count` runs of `size` bytes, `spacing` apart, hold statistics: their accesses are no steps, and
 * order nothing. */
struct rbx_statistics {
    const char *start;
    size_t size, spacing, count;
};

extern struct rbx_statistics rbx_statistics;

/* An access as the model is to take it, given the order that the compiler passed. */
struct rbx_atomic rbx_atomic_for(const volatile void *address, size_t size, int order,
                                 enum rbx_use_of_order use);

/* Reads and writes *expected as the tested code would. */
bool rbx_compare_exchange(volatile void *address, size_t size, void *expected, __uint128_t desired,
                          int order, int failure_order, bool weak);

#endif
