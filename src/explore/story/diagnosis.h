/* Adds to a traced finding the notes that say what it depends on. */
#ifndef RB_EXPLORE_STORY_DIAGNOSIS_H
#define RB_EXPLORE_STORY_DIAGNOSIS_H

#include "explore/search/causes.h"

/* It also marks the entries that those notes speak of, and those that they need. */
void rbx_diagnose(const struct rbx_causes *causes);

#endif
