/* Standard output, set up so that results are never lost in silence. */
#ifndef RB_PROGRAM_OUTPUT_H
#define RB_PROGRAM_OUTPUT_H

/* Call first in main(): gives stdout a static buffer, and makes a closed pipe a write error. */
void rb_prepare_output(void);

/* Exits with status 3 if anything written to stdout was lost. */
void rb_flush_output(void);

#endif
