/* Marks the entries of the trace that a story needs, and makes notes of them. RBX_NO_ENTRY is
 * passed over. */
#ifndef RB_EXPLORE_STORY_CITING_H
#define RB_EXPLORE_STORY_CITING_H

#include "explore/story/dependence.h"

void rbx_need(size_t n);

/* The note is the entry's text between those two, unless it has one already. */
void rbx_cite(size_t n, const char *before, const char *after);

/* The same, where what matters is how the access is written, as with its memory order. */
void rbx_cite_instruction(size_t n, const char *before, const char *after);

#endif
