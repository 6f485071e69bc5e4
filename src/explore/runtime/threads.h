/* Threads as the tested code knows them: with keys, and destructors that run when each ends. */
#ifndef RB_EXPLORE_RUNTIME_THREADS_H
#define RB_EXPLORE_RUNTIME_THREADS_H

#include "explore/engine/scheduler.h"

/* `name` may be NULL. Returns the fiber. */
unsigned rbx_thread_start(void *(*body)(void *), void *argument, const char *name);
void *rbx_thread_join(unsigned fiber);

#endif
