/* What the tested code prints, and the files that it opens. */
#ifndef RB_EXPLORE_RUNTIME_FILES_H
#define RB_EXPLORE_RUNTIME_FILES_H

#include <stdio.h>

/* Around each schedule. In between, stdout and stderr lead nowhere, unless it is traced. */
void rbx_files_begin(void);
void rbx_files_end(void);

/* The end of what a traced schedule printed, under a heading, if it printed anything. */
void rbx_print_output(FILE *out);

#endif
