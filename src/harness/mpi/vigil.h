/* Keeps watch over the calls that start and end MPI. The main thread must make them, so the
 * watchdog is not running, and they can wait for ever. One call at a time, on the main thread. */
#ifndef RB_HARNESS_MPI_VIGIL_H
#define RB_HARNESS_MPI_VIGIL_H

#include <pthread.h>
#include <stdint.h>

#include "sync/fail.h"

struct rb_vigil {
    const char *call;    /* its name, for messages */
    uint64_t limit_ms;   /* or RB_FOREVER */
    enum rb_exit status; /* with which the process exits at the limit */
    pthread_t thread;
};

/* Until rb_end_vigil(), the process exits at the limit, and a second after SIGINT or SIGTERM. If
 * the call returns within that second, the signal is left for the watchdog. */
void rb_begin_vigil(struct rb_vigil *vigil);
void rb_end_vigil(struct rb_vigil *vigil);

#endif
