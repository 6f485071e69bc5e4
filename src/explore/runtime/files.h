/* What the tested code prints, and the files that it opens. */
#ifndef RB_EXPLORE_RUNTIME_FILES_H
#define RB_EXPLORE_RUNTIME_FILES_H

#include <stdbool.h>
#include <stdio.h>

/* Around each schedule. In between, stdout and stderr lead nowhere, unless it is traced. */
void rbx_files_begin(void);
void rbx_files_end(void);

/* What a traced schedule printed. Of a great deal, only the end is kept. */
const char *rbx_output(void);

/* Prints a part of that under a heading: its end, unless a place in it has been named. */
void rbx_show_output_around(const char *place);
void rbx_print_output(FILE *out);

/* Until the second is called, all that is printed is held. It then goes to the real stdout and
 * stderr, or is dropped. */
void rbx_hold_output(void);
void rbx_release_output(bool is_wanted);

#endif
