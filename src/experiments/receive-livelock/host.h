/* A network device and the one CPU that serves it, as two threads.
 *
 *     device --> ring --> receive step --> queue --> consumer step --> delivered
 *
 * An interrupt is a signal, whose handler really does preempt the consumer step. */
#ifndef RB_RECEIVE_LIVELOCK_HOST_H
#define RB_RECEIVE_LIVELOCK_HOST_H

#include "experiments/experiment.h"
#include "program/histogram.h"

enum mode { INTERRUPT, POLLING, HYBRID };

struct settings {
    enum mode mode;
    uint64_t rate, duration_ms;
    uint64_t receive_us, process_us, poll_us;
    uint64_t ring_size, queue_size, quota;
};

struct outcome {
    int64_t offered, delivered, dropped_at_device, dropped_at_queue, in_flight, interrupts;
    uint64_t elapsed_ns, cpu_ns;
    struct rb_histogram latency;
};

/* Once a process. The result is static. */
const struct outcome *run_host(struct rb_experiment *experiment, struct settings settings);

#endif
