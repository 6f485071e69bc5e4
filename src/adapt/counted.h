/* See counted.c. */
#ifndef RB_ADAPT_COUNTED_H
#define RB_ADAPT_COUNTED_H

/* Has the plain structure's static destructors and atexit() handlers run when this thread ends. */
void rb_run_exit_handlers_with_this_thread(void);

#endif
