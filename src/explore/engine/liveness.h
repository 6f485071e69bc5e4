/* Decides when a schedule is never going to end. */
#ifndef RB_EXPLORE_ENGINE_LIVENESS_H
#define RB_EXPLORE_ENGINE_LIVENESS_H

#include "explore/engine/fiber.h"

/* After so many steps with no change to memory, nothing odd happens any more, so that a spinning
 * thread sees the newest store in the end. */
#define RBX_SETTLED_STEPS 1000

/* Whether every fiber that has run since memory last changed is going round a loop in which its
 * state repeats. Call it at each step after RBX_SETTLED_STEPS idle ones. */
bool rbx_is_proven_endless(uint64_t idle_steps, const struct rbx_fibers *runnable);

#endif
