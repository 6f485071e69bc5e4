/* The mechanics of fibers: stacks, thread-local variables, and a way out of a crash. */
#ifndef RB_EXPLORE_FIBER_H
#define RB_EXPLORE_FIBER_H

/* Once, before all else. */
void rbx_fibers_setup(void);

/* `entry` must never return. */
void rbx_fiber_prepare(unsigned fiber, void (*entry)(void));

/* Resets the static variables of the code under test, starts fiber 0, and returns when some fiber
 * calls rbx_fibers_end(). */
void rbx_fibers_run(void);
_Noreturn void rbx_fibers_end(void);

void rbx_fiber_switch(unsigned from, unsigned to);

#endif
