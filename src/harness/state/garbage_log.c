#include "harness/state/garbage_log.h"

#include <inttypes.h>
#include <stdio.h>

#include "sync/os.h"

void rb_garbage_log_start(struct rb_garbage_log *log)
{
    log->start_ns = rb_now_ns();
}

void rb_garbage_log_add(struct rb_garbage_log *log, int64_t nodes)
{
    /* The total is read thread by thread, so it can see a free before the matching retire. */
    nodes = nodes > 0 ? nodes : 0;
    if (nodes > rb_counter_read(&log->peak))
        rb_counter_add(&log->peak, nodes - rb_counter_read(&log->peak));
    rb_counter_add(&log->sum, nodes);

    if (rb_counter_read(&log->samples) % (INT64_C(1) << log->halvings) == 0) {
        if (log->count == RB_TRACE_POINTS) {
            for (log->count = 0; log->count < RB_TRACE_POINTS / 2; log->count++)
                log->trace[log->count] = log->trace[2 * log->count];
            log->halvings++;
        }
        log->trace[log->count].ms = (rb_now_ns() - log->start_ns) / RB_NS_PER_MS;
        log->trace[log->count++].nodes = nodes;
    }
    rb_counter_add(&log->samples, 1);
}

const char *rb_garbage_log_trace(const struct rb_garbage_log *log)
{
    static char text[RB_TRACE_POINTS * 44];
    char *end = text;
    for (size_t i = 0; i < log->count; i++)
        end += sprintf(end, "%s%" PRIu64 "=%" PRId64, i ? " " : "", log->trace[i].ms,
                       log->trace[i].nodes);
    return text;
}
