/* The different ways in which a litmus test has ended, over all schedules. Each is a row of
 * numbers. */
#ifndef RB_EXPLORE_RUNTIME_OUTCOMES_H
#define RB_EXPLORE_RUNTIME_OUTCOMES_H

#include <stddef.h>
#include <stdint.h>

#define RBX_MOST_VALUES 64

/* The tested code calls these: the first for each value, and the second when it has given them all.
 */
void rbx_outcome_value(unsigned index, int64_t value);
void rbx_outcome(unsigned count);

/* A value that has been given in this schedule. */
int64_t rbx_outcome_at(unsigned index);

/* As a JSON array of arrays, in order; or NULL if there are none. The caller frees it. */
char *rbx_outcomes_as_json(void);

#endif
