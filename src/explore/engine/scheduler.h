/* The controlled scheduler. The "threads" of a schedule are fibers on one real thread, and control
 * passes between them only at rbx_step(). Every choice comes from one seeded generator, so a seed
 * names a schedule exactly.
 *
 * Names in the explorer start with rbx_. Apart from rbx_run(), they are called from fibers. */
#ifndef RB_EXPLORE_SCHEDULER_H
#define RB_EXPLORE_SCHEDULER_H

#include <stdbool.h>
#include <stdint.h>

#include "explore/engine/fiber.h"
#include "explore/engine/finding.h"
#include "sync/random.h"

/* Runs `body` as fiber 0, until it returns or something is found. */
struct rbx_result rbx_run(uint64_t seed, void (*body)(void));

struct rb_random *rbx_random(void);

/* A clock on which each step takes a millisecond, and a switch much longer. */
extern uint64_t rbx_now_ns;

/* Until this is called, a fiber runs for as long as it can. After it, fibers are preempted, on the
 * guess that they have about `operations` to do. */
void rbx_begin_preempting(unsigned operations);

unsigned rbx_spawn(void *(*body)(void *), void *argument);
void *rbx_join(unsigned fiber);

/* Another fiber may run here. */
void rbx_step(void);

/* Another fiber should run here. */
void rbx_yield(void);

/* Counts an access that is no switch point, so that a loop of those too is seen to be endless. */
void rbx_tick(void);

/* Tells the livelock detector that an operation has finished. */
void rbx_progress(void);

void rbx_block_on(const volatile void *address);
void rbx_wake(const volatile void *address, bool all);

#endif
