/* The tested code is compiled with -fsanitize=thread, which makes it call a function for every
 * access to memory. It is linked against ours instead of against ThreadSanitizer. */
#ifndef RB_EXPLORE_RUNTIME_INSTRUMENTATION_H
#define RB_EXPLORE_RUNTIME_INSTRUMENTATION_H

#include "explore/memory/atomic.h"

/* `count` runs of `size` bytes, `spacing` apart, hold statistics: their accesses are no steps, and
 * order nothing. */
struct rbx_statistics {
    const char *start;
    size_t size, spacing, count;
};

extern struct rbx_statistics rbx_statistics;

/* An access or a fence as the model is to take it, given the order that the compiler passed. */
enum rbx_order rbx_order_for(int order);
struct rbx_atomic rbx_atomic_for(const volatile void *address, size_t size, int order);

/* Reads and writes *expected as the tested code would. */
bool rbx_compare_exchange(struct rbx_atomic at, void *expected, __uint128_t desired,
                          int failure_order, bool weak);

#endif
