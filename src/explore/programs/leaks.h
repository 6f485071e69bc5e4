/* At a program's end: a block is leaked if no pointer leads to it, from a static or thread-local
 * variable or from the stack of a thread that is still running. */
#ifndef RB_EXPLORE_PROGRAMS_LEAKS_H
#define RB_EXPLORE_PROGRAMS_LEAKS_H

void rbx_look_for_leaks(void);

#endif
