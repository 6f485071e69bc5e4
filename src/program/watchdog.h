/* Runs an experiment on a thread of its own, and keeps the main thread free to report on it when
 * it crashes, hangs or is interrupted. One experiment a process. */
#ifndef RB_PROGRAM_WATCHDOG_H
#define RB_PROGRAM_WATCHDOG_H

#include "program/options.h"
#include "program/outcome.h"
#include "program/task.h"

struct rb_watchdog {
    void *context;
    uint64_t timeout_ms;

    void (*experiment)(void *context);

    /* These run on the main thread, beside the experiment. */
    uint64_t (*progress)(void *context); /* changes whenever the experiment gets somewhere */
    bool (*interrupt)(void *context); /* optional; true if the experiment will wind up by itself */
    void (*list_threads)(void *context); /* only calls rb_watchdog_list() on each */
};

/* Returns true when the experiment has finished. Otherwise it is in no known state: the verdict
 * says why, and the caller must report without allocating and run no exit handler. */
bool rb_watchdog_run(const struct rb_watchdog *watchdog, struct rb_verdict *verdict);

void rb_watchdog_list(const char *role, unsigned index, pid_t thread, int64_t operations);

/* The --timeout flag. Also stores its default. */
struct rb_option rb_timeout_option(uint64_t *timeout_ms);

/* Holds SIGINT and SIGTERM until rb_watchdog_run(). Call it before any thread is created. */
void rb_watchdog_prepare(void);

#endif
