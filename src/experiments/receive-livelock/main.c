/* bin/receive-livelock: why a system that takes an interrupt for each packet delivers nothing under
 * overload. */
#include "experiments/receive-livelock/host.h"
#include "program/host.h"

static const struct rb_choice modes[] = {
    [INTERRUPT] = {"interrupt", NULL, "the receive step preempts the consumer"},
    [POLLING] = {"polling", NULL, "take a packet only when it can be finished"},
    [HYBRID] = {"hybrid", NULL, "take an interrupt when idle, then poll with a quota"},
    {0},
};

static struct settings settings = {
    .rate = 10000,
    .duration_ms = 1000,
    .receive_us = 10,
    .process_us = 30,
    .poll_us = 1000,
    .ring_size = 256,
    .queue_size = 64,
    .quota = 8,
};

static void run(struct rb_experiment *experiment)
{
    if (rb_cpu_count() < 2)
        rb_warn("warning: the device shares the one CPU, so this experiment cannot show anything");
    settings.mode = experiment->algorithm;
    const struct outcome *outcome = run_host(experiment, settings);
    double seconds = (double)outcome->elapsed_ns / 1e9;

    struct rb_record *record = &experiment->record;
    rb_put_count(record, "rate", "Rate asked", (int64_t)settings.rate);
    rb_put_count(record, "receive_us", "Receive (us)", (int64_t)settings.receive_us);
    rb_put_count(record, "process_us", "Process (us)", (int64_t)settings.process_us);
    rb_put_real(record, "duration_ms", "Duration (ms)", seconds * 1000);
    rb_put_count(record, "offered", "Offered", outcome->offered);
    rb_put_count(record, "delivered", "  delivered", outcome->delivered);
    rb_put_count(record, "dropped_at_device", "  device drops", outcome->dropped_at_device);
    rb_put_count(record, "dropped_at_queue", "  queue drops", outcome->dropped_at_queue);
    rb_put_count(record, "in_flight", "  in flight", outcome->in_flight);
    rb_put_real(record, "offered_per_sec", "Offered / s",
                round((double)outcome->offered / seconds));
    rb_put_real(record, "ops_per_sec", "Delivered / s",
                round((double)outcome->delivered / seconds));
    rb_put_count(record, "interrupts", "Interrupts", outcome->interrupts);
    rb_put_count(record, "latency_p50_ns", "p50 (ns)",
                 rb_histogram_quantile(&outcome->latency, 0.5));
    rb_put_count(record, "latency_p99_ns", "p99 (ns)",
                 rb_histogram_quantile(&outcome->latency, 0.99));
    rb_put_real(record, "cpu_ms", "CPU time (ms)", round((double)outcome->cpu_ns / 1e4) / 100);
    if (outcome->offered != outcome->delivered + outcome->dropped_at_device +
                                outcome->dropped_at_queue + outcome->in_flight)
        RB_JUDGE(&experiment->verdict, RB_CORRUPT, "the packets do not add up");
}

int main(int argc, char **argv)
{
    static struct rb_experiment experiment = {
        .name = "receive-livelock", .algorithms = modes, .run = run};
    /* clang-format off */
    const struct rb_option flags[] = {
        {0, {"rate"}, "N", "Packets offered each second. Default: 10000.",
         .number = &settings.rate, .min = 1, .max = 10000000},
        {'d', {"duration"}, "MS", "How long to offer them. Default: 1000.",
         .number = &settings.duration_ms, .min = 1, .max = INT32_MAX},
        {0, {"receive-us"}, "US", "CPU work to move a packet from the ring to the queue. Default: 10.",
         .number = &settings.receive_us, .max = 100000},
        {0, {"process-us"}, "US", "CPU work to finish a packet. Default: 30.",
         .number = &settings.process_us, .max = 100000},
        {0, {"poll-us"}, "US", "How long an idle poller sleeps; 0 spins. Default: 1000.",
         .number = &settings.poll_us, .max = 1000000},
        {0, {"quota"}, "N", "Packets that hybrid takes before it finishes them. Default: 8.",
         .number = &settings.quota, .min = 1, .max = 1000000},
        {0, {"ring-size"}, "N", "Packets that the device holds. Default: 256.",
         .number = &settings.ring_size, .min = 1, .max = 1000000},
        {0, {"queue-size"}, "N", "Packets that can wait for the consumer. Default: 64.",
         .number = &settings.queue_size, .min = 1, .max = 1000000},
    };
    /* clang-format on */
    struct rb_options options = {.summary =
                                     "Offers packets to one CPU, and counts what becomes of them."};
    rb_options_add(&options, flags, RB_LENGTH(flags));
    rb_experiment_parse(&experiment, &options, argc, argv);
    rb_experiment_main(&experiment);
}
