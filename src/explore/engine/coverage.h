/* Counts the different places in the tested code that have called the explorer. */
#ifndef RB_EXPLORE_ENGINE_COVERAGE_H
#define RB_EXPLORE_ENGINE_COVERAGE_H

#include <stdbool.h>
#include <stddef.h>

/* Starts again from none. */
void rbx_coverage_start(void);
void rbx_coverage_stop(void);
size_t rbx_coverage_count(void);

extern bool rbx_covering;
void rbx_cover(const void *address);

#endif
