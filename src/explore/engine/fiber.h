/* The mechanics of fibers: stacks, static and thread-local variables, and switching. */
#ifndef RB_EXPLORE_FIBER_H
#define RB_EXPLORE_FIBER_H

#include <stdbool.h>

#define RBX_MAX_FIBERS 8

/* Once, before all else. */
void rbx_fibers_setup(void);

/* `entry` must never return. */
void rbx_fiber_prepare(unsigned fiber, void (*entry)(void));

/* Resets the static variables of the code under test, starts fiber 0, and returns when some fiber
 * calls rbx_fibers_end(). */
void rbx_fibers_run(void);
_Noreturn void rbx_fibers_end(void);

void rbx_fiber_switch(unsigned to);

/* The fiber that is running, and whether any is. */
unsigned rbx_self(void);
bool rbx_inside_fiber(void);

#endif
