/* Reads the running program's own debug information, with libdw. */
#ifndef RB_EXPLORE_ENGINE_DEBUG_INFO_H
#define RB_EXPLORE_ENGINE_DEBUG_INFO_H

#include <stddef.h>

#define RBX_MAX_INLINED 16

struct rbx_line {
    const char *file;
    int number;
};

/* The line of the call that returns to `address`, then that of each call that it was inlined into.
 * Returns how many there are. */
size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED]);

/* What to show in place of a line. */
const char *rbx_why_no_lines(void);

#endif
