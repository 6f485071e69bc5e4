/* The calling fiber's state, as far as it can matter to what the fiber does next. */
#ifndef RB_EXPLORE_SEARCH_STATE_H
#define RB_EXPLORE_SEARCH_STATE_H

#include "explore/engine/strategy.h"

/* As rbx_fingerprint(), but without the values that are dead. */
uint64_t rbx_state_print(struct rbx_step step);

/* False only if the tested code ignores what the stand-in that it is in returns. */
bool rbx_result_may_be_used(void);

#endif
