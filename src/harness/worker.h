/* A worker thread's life. */
#ifndef RB_HARNESS_WORKER_H
#define RB_HARNESS_WORKER_H

void rb_work(void *worker);

#endif
