/* The names of the signals that end a program. */
#ifndef RB_PROGRAM_SIGNAL_NAME_H
#define RB_PROGRAM_SIGNAL_NAME_H

#include <signal.h>

/* Without the "SIG". Safe in a signal handler. */
static inline const char *rb_signal_name(int number)
{
#define NAMED(name) [SIG##name] = #name
    static const char *const names[] = {
        NAMED(HUP),    NAMED(INT),  NAMED(QUIT), NAMED(ILL),  NAMED(TRAP), NAMED(ABRT),
        NAMED(BUS),    NAMED(FPE),  NAMED(KILL), NAMED(USR1), NAMED(SEGV), NAMED(USR2),
        NAMED(PIPE),   NAMED(ALRM), NAMED(TERM), NAMED(CHLD), NAMED(XCPU), NAMED(XFSZ),
        NAMED(VTALRM), NAMED(PROF), NAMED(IO),   NAMED(PWR),  NAMED(SYS)};
#undef NAMED
    return (unsigned)number < sizeof names / sizeof *names && names[number] ? names[number] : "RT";
}

#endif
