/* Counts the turns of each fiber's loops, for --unroll. */
#ifndef RB_EXPLORE_ENGINE_BOUNDS_H
#define RB_EXPLORE_ENGINE_BOUNDS_H

#include <stdbool.h>
#include <stdint.h>

/* At each step that matters to other threads. Returns how often the calling fiber has come to this
 * place, leaving out the turns in which `mark` stayed the same. */
unsigned rbx_count_turn(uint64_t mark);

/* When a fiber starts. */
void rbx_forget_turns(unsigned fiber);

#endif
