/* --stall: one more thread starts a real read, and falls asleep on the first node that it loads,
 * with whatever guards and locks it holds there. It wakes early if the run ends.
 *
 * The conductor makes these calls. Without --stall they do nothing. */
#ifndef RB_HARNESS_STALL_H
#define RB_HARNESS_STALL_H

#include <pthread.h>

#include "reclaim/probe.h"

struct rb_run;

enum { RB_STALL_WAITING, RB_STALL_ASLEEP, RB_STALL_OVER };

struct rb_stall {
    struct rb_probe probe;
    struct rb_watch watch;
    _Atomic uint32_t state;
    _Atomic(void *) held;
    atomic_bool struck; /* the held node was freed */
    _Atomic pid_t tid;
    pthread_t thread;
};

/* Returns the watch for the run's domain. */
struct rb_watch *rb_stall_prepare(struct rb_run *run);

/* With no --stall-at, the reader is in place when this returns. */
void rb_stall_start(struct rb_run *run);
void rb_stall_finish(struct rb_run *run);

#endif
