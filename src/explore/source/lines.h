/* The source lines of an address in the running program. */
#ifndef RB_EXPLORE_SOURCE_LINES_H
#define RB_EXPLORE_SOURCE_LINES_H

#include <stddef.h>

#define RBX_MAX_INLINED 16

struct rbx_line {
    const char *file; /* NULL if there is none */
    int number;
    const char *function;
};

/* The line of the call that returns to `address`, then that of each call that it was inlined into.
 * Returns how many there are. */
size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED]);

/* What to show in place of a line. */
const char *rbx_why_no_lines(void);

#endif
