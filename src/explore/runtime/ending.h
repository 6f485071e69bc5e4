/* What the tested code has asked to be called when it starts, and when it or a thread ends. */
#ifndef RB_EXPLORE_RUNTIME_ENDING_H
#define RB_EXPLORE_RUNTIME_ENDING_H

#include "explore/engine/fiber.h"

void rbx_run_constructors(char **arguments);

/* These run the handlers, latest first. The second runs this thread's, and the destructors, too. */
void rbx_run_thread_handlers(void);
void rbx_run_exit_handlers(void);

/* If it is set, exit(0) comes here, with whether handlers are to run. Any other exit is a failure.
 */
extern void (*rbx_on_exit)(bool tidily);

#endif
