/* Stops threads in the middle of their operations, so that these overlap even on one core.
 *
 * Now and then a thread single-steps a random way into an operation, and pauses there until
 * another thread has acted. A stretch of steps ends before any system call, so unlike a timer's
 * signal it can never make one fail with EINTR. Without stepping, the pause comes before the
 * operation's first instruction. */
#ifndef RB_CHECK_JOSTLE_H
#define RB_CHECK_JOSTLE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

/* Call it once, after the handler for crashes is set. Stepping needs a real x86-64, and elsewhere
 * it is left off. */
void rb_jostle_prepare(uint64_t seed, bool may_step);

/* How a thread sees the others. */
struct rb_company {
    _Atomic uint64_t *clock;   /* moves when any thread calls or returns */
    _Atomic uint32_t *resting; /* threads that will do neither for now */
    unsigned threads;
};

/* Jostles the operation that the caller is about to start. Returns after how many operations to
 * call it again, never 0. */
unsigned rb_jostle(const struct rb_company *company, unsigned thread);

#endif
