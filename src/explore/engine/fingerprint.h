/* Tells whether a fiber is back in a state that it was in before, which proves that a loop is only
 * spinning. Its state is its stack, on which every hook has saved the registers. */
#ifndef RB_EXPLORE_ENGINE_FINGERPRINT_H
#define RB_EXPLORE_ENGINE_FINGERPRINT_H

#include "explore/engine/site.h"

/* The explorer runs on the same stack. While this is set, each hook wipes what it left there, or no
 * two turns of a loop would look alike. */
extern RBX_DIRECT bool rbx_wiping;

void rbx_wipe_stack(void);

/* Notes where the calling hook's frame ends, and where it begins. */
void rbx_mark_stack(const void *floor);

/* Of the calling fiber, as it was when it entered the present hook. */
uint64_t rbx_fingerprint(void);

/* The same from a copy of its stack. */
uint64_t rbx_fingerprint_of(struct rbx_span stack);

#endif
