/* Threads and processes whose crashes reach the watchdog. */
#ifndef RB_PROGRAM_TASK_H
#define RB_PROGRAM_TASK_H

#include <pthread.h>
#include <stdbool.h>

/* Starts a thread whose stack overflow is reported like any other crash, or exits with 3. */
pthread_t rb_spawn(void (*body)(void *), void *argument);

/* A thread, or a forked process that dies with its parent. */
struct rb_task {
    pthread_t thread;
    pid_t process;
};

struct rb_task rb_start_task(bool as_process, void (*body)(void *), void *argument);
void rb_join_task(struct rb_task task);

#endif
