/* Brings what a sanitizer reports into the verdict, whatever options the user has given it. In a
 * build without one, nothing is ever reported. Only the main thread calls these. */
#ifndef RB_PROGRAM_SANITIZERS_H
#define RB_PROGRAM_SANITIZERS_H

#include <stdbool.h>

#include "program/outcome.h"

/* Call it before any thread or process is created. */
void rb_sanitizers_prepare(void);

/* Whether a sanitizer has stopped a thread or a worker process for good. A stopped thread ends the
 * process after a few seconds, which is the time that there is to print the record. */
bool rb_sanitizers_halted(void);

/* For a run that leaks on purpose. LeakSanitizer cannot tell those blocks from others. */
void rb_sanitizers_expect_leaks(void);

/* Adds the first report, if there was one. `all_freed` says that the program has freed all that it
 * is going to, and has LeakSanitizer look now, as at exit the record is already printed. */
void rb_sanitizers_judge(struct rb_verdict *verdict, bool all_freed);

/* Exits with the verdict's status, which no sanitizer gets to replace. Exit handlers run only if
 * `all_freed` and nothing was reported, so flush the output first. */
_Noreturn void rb_exit_with(const struct rb_verdict *verdict, bool all_freed);

bool rb_under_sanitizer(void);

#endif
