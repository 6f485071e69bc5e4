/* Samples of the garbage in a run. One thread adds them; any may read the counters. */
#ifndef RB_HARNESS_GARBAGE_LOG_H
#define RB_HARNESS_GARBAGE_LOG_H

#include <stddef.h>

#include "sync/counter.h"

#define RB_TRACE_POINTS 200

struct rb_garbage_gauge {
    rb_counter peak, sum;
};

struct rb_garbage_log {
    struct rb_garbage_gauge nodes, bytes;
    rb_counter samples;

    /* Every nth sample, where n doubles whenever the trace fills. */
    uint64_t start_ns;
    unsigned halvings;
    size_t count;
    struct {
        uint64_t ms;
        int64_t nodes;
    } trace[RB_TRACE_POINTS];
};

void rb_garbage_log_start(struct rb_garbage_log *log);
void rb_garbage_log_add(struct rb_garbage_log *log, int64_t nodes, int64_t bytes);

/* To one decimal place. */
double rb_garbage_average(const struct rb_garbage_log *log, const struct rb_garbage_gauge *gauge);

/* "ms=nodes ms=nodes ...", in a static buffer. */
const char *rb_garbage_log_trace(const struct rb_garbage_log *log);

#endif
