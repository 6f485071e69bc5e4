/* Notes on the preemption without which a schedule would pass. */
#ifndef RB_EXPLORE_STORY_WINDOWS_H
#define RB_EXPLORE_STORY_WINDOWS_H

#include "explore/search/causes.h"

/* The clearest one gets notes, if any is clear. */
void rbx_explain_windows(const struct rbx_causes *causes);

/* Last of all. Those that follow a step which the story needs get into it too. */
void rbx_need_preemptions(const struct rbx_causes *causes);

#endif
