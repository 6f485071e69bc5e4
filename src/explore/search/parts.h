/* Splits an exhaustive search among processes. A part is all the schedules that begin with some
 * choices. A worker may learn that one of those choices has another option, and so may others, so
 * each part is handed out only the first time that it is offered. */
#ifndef RB_EXPLORE_SEARCH_PARTS_H
#define RB_EXPLORE_SEARCH_PARTS_H

#include <stdbool.h>

/* Before the workers start. The first of them has the search as it stands, and the others none. */
void rbx_parts_begin(void);
void rbx_parts_end(void);

/* After each schedule. If another worker is idle, it gets the largest part that is left here. */
void rbx_share_if_wanted(void);

void rbx_finish_part(void);

/* Waits for one, and loads its choices. Returns false if the search is over. */
bool rbx_take_part(void);

/* Ends the search for all. */
void rbx_stop_parts(void);
bool rbx_are_parts_stopped(void);

#endif
