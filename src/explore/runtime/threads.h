/* Threads as the tested code knows them: with keys, and destructors that run when each ends. */
#ifndef RB_EXPLORE_RUNTIME_THREADS_H
#define RB_EXPLORE_RUNTIME_THREADS_H

#include <pthread.h>

#include "explore/engine/scheduler.h"

/* `name` may be NULL. Returns the fiber. */
unsigned rbx_thread_start(void *(*body)(void *), void *argument, const char *name);
void *rbx_thread_join(unsigned fiber);

/* What the end of this thread would call. */
void rbx_run_thread_destructors(void);

/* For a litmus test: what reports are to call the thread that is created next. */
void rbx_name_next_thread(const char *name);

/* What pthread_self() gives there. */
pthread_t rbx_thread_id(unsigned fiber);

struct rbx_span rbx_key_values(unsigned fiber);

/* Until it has begun to run. */
struct rbx_span rbx_thread_argument(unsigned fiber);

#endif
