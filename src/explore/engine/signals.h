/* Turns into a finding whatever keeps the tested code from coming back to the scheduler: a crash, a
 * loop that touches no memory, or a wait in a call that has no stand-in. */
#ifndef RB_EXPLORE_ENGINE_SIGNALS_H
#define RB_EXPLORE_ENGINE_SIGNALS_H

#include <stdbool.h>

/* Once. `is_tested` says whether an address is in the tested code's own source. */
void rbx_catch_signals(bool (*is_tested)(const void *address));

/* The explorer reports it as a crash, whatever handler the tested code has set. */
bool rbx_is_crash_signal(int number);

/* That calls it, and the child of a fork must again. */
void rbx_watch_for_stalls(void);

#endif
