/* Processes that search beside each other. Each starts as a copy of this one, and all that it
 * learns is lost but what it writes to shared memory. So a worker only says which schedules matter,
 * and this process runs those again. */
#ifndef RB_EXPLORE_SEARCH_WORKERS_H
#define RB_EXPLORE_SEARCH_WORKERS_H

#include <stdbool.h>
#include <stddef.h>

/* Zeroed, and backed only as it is touched. */
void *rbx_shared_memory(size_t size);

/* Calls `work` in each, and meanwhile `watch` here, now and then. Returns false if one could not
 * start, or died; the others are then stopped. */
bool rbx_run_workers(unsigned count, void (*work)(unsigned index), void (*watch)(void));

#endif
