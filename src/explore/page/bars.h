/* A history as bars, each from an operation's call to its return. */
#ifndef RB_EXPLORE_PAGE_BARS_H
#define RB_EXPLORE_PAGE_BARS_H

#include <stdio.h>

void rbx_write_bars(FILE *out);

#endif
