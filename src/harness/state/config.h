/* The settings of one benchmark run, from the shared flags. */
#ifndef RB_HARNESS_CONFIG_H
#define RB_HARNESS_CONFIG_H

#include <stdbool.h>
#include <stdint.h>

#define RB_MAX_THREADS 1024
#define RB_NO_DEMO UINT32_MAX

struct rb_config {
    uint64_t threads;
    uint64_t processes; /* 0, or the same as `threads` */
    uint64_t consumers; /* of a queue; otherwise 0 */
    uint64_t update_pct;
    uint64_t scan_pct;
    uint64_t scan_length;
    uint64_t load_factor;            /* 0 if it was not given */
    uint64_t move_pct, snapshot_pct; /* Synchrobench's, which can only be 0 */
    uint64_t initial;
    uint64_t range;
    uint64_t duration_ms; /* 0: until a signal */
    uint64_t ops;         /* for each thread; 0: run for duration_ms */
    uint64_t warmup_ms;
    uint64_t stall_ms;
    uint64_t stall_at_ms;
    uint64_t delay_ms;
    uint64_t check_budget;
    uint64_t seed;
    uint64_t effective;
    uint64_t max_memory;
    uint64_t timeout_ms;
    double zipf;
    unsigned algorithm;
    unsigned demo;
    unsigned format;
    bool alternate;
    bool pin;
    bool latency;
    bool check;
    bool jostle;
    bool describe;
};

#endif
