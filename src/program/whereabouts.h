/* Says on stderr where in the executable a thread is, in a line such as
 *
 *     stuck at: 0x41c7 0x5a02
 *
 * The addresses are as addr2line wants them, innermost first. Frames in libraries are left out. */
#ifndef RB_PROGRAM_WHEREABOUTS_H
#define RB_PROGRAM_WHEREABOUTS_H

#include <stdbool.h>
#include <sys/types.h>

/* Call it before any thread or process is created. */
void rb_whereabouts_prepare(void);

/* Has a thread of ours, or a worker process, print "stuck at:". False if it gives no answer. */
bool rb_ask_whereabouts(pid_t thread);

/* Prints "crashed at:". A handler for crashes must call it first of all, as reading a ruined stack
 * can crash again, and that call does not return. */
void rb_tell_crash_site(void);

#endif
