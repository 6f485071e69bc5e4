/* Writes HTML or XML in which all text stays text. */
#ifndef RB_EXPLORE_PAGE_MARKUP_H
#define RB_EXPLORE_PAGE_MARKUP_H

#include <stdio.h>

#include "sync/compiler.h"

/* As fprintf(), but the text of each %s is escaped. It knows only %s, %d, %u and %zu. */
RB_PRINTF(2) void rbx_markup(FILE *out, const char *format, ...);

/* A sentence of the story, in which `names` become code. */
void rbx_markup_sentence(FILE *out, const char *text);

#endif
