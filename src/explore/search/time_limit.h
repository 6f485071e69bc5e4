/* The limit on a search's time, and the messages that show its progress. */
#ifndef RB_EXPLORE_SEARCH_TIME_LIMIT_H
#define RB_EXPLORE_SEARCH_TIME_LIMIT_H

#include <stdbool.h>
#include <stdint.h>

/* From now; 0 is none. Only a strict limit stops the first schedule. */
void rbx_limit_time(double seconds, bool is_strict);

/* The same limit again, from now. */
void rbx_restart_time(void);

/* While a schedule that has ended elsewhere runs again. */
void rbx_waive_time_limit(bool waives);

bool rbx_is_out_of_time(void);

/* Messages go to stderr, and begin only after some seconds. */
void rbx_show_progress(bool shows);

/* After each schedule that has ended. `share` gives the part that is done, and may be NULL. */
void rbx_note_progress(uint64_t schedules, uint64_t most, double (*share)(void));

#endif
