#include "harness/state/garbage_log.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "sync/os.h"

void rb_garbage_log_start(struct rb_garbage_log *log)
{
    log->start_ns = rb_now_ns();
}

static void add_to_gauge(struct rb_garbage_gauge *gauge, int64_t sample)
{
    if (sample > rb_counter_read(&gauge->peak))
        rb_counter_add(&gauge->peak, sample - rb_counter_read(&gauge->peak));
    rb_counter_add(&gauge->sum, sample);
}

void rb_garbage_log_add(struct rb_garbage_log *log, int64_t nodes, int64_t bytes)
{
    /* The total is read thread by thread, so it can see a free before the matching retire. */
    nodes = nodes > 0 ? nodes : 0;
    add_to_gauge(&log->nodes, nodes);
    add_to_gauge(&log->bytes, bytes > 0 ? bytes : 0);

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

double rb_garbage_average(const struct rb_garbage_log *log, const struct rb_garbage_gauge *gauge)
{
    int64_t samples = rb_counter_read(&log->samples);
    return round((double)rb_counter_read(&gauge->sum) / (double)(samples ? samples : 1) * 10) / 10;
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
