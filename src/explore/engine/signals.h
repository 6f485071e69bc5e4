/* Turns a crash, or a loop that never comes back to the scheduler, into a finding. */
#ifndef RB_EXPLORE_ENGINE_SIGNALS_H
#define RB_EXPLORE_ENGINE_SIGNALS_H

void rbx_catch_signals(void);
void rbx_note_new_schedule(void);

#endif
