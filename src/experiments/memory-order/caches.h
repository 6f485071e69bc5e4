/* A model, and no real CPU: each core has a MESI cache of a few lines, any of which can hold any
 * line of memory. A full cache evicts the line that its core used least recently. Accesses take
 * effect one at a time.
 *
 * A miss is served by another cache if any has the line, and otherwise by memory. A modified line
 * is written back when it is evicted, and when another core reads it. If another core writes it,
 * it moves there as it is. */
#ifndef RB_MEMORY_ORDER_CACHES_H
#define RB_MEMORY_ORDER_CACHES_H

#include <stdint.h>
#include <stdio.h>

#include "experiments/memory-order/line.h"

enum { LINE_BYTES = 64, MAX_CORES = 8, MAX_LINES = 4096 /* of memory */ };

enum event { ACCESSES, TRANSFERS, FETCHES, INVALIDATIONS, EVICTIONS, WRITE_BACKS, EVENTS };

struct caches {
    unsigned cores, capacity;
    int64_t counts[EVENTS];

    /* Optional: every access is told here, or only those that other caches or memory notice. */
    FILE *trace;
    bool trace_hits;
    const char *(*name_of)(unsigned line);

    uint64_t clock;
    struct cache {
        unsigned held;
        enum line_state states[MAX_LINES];
        uint64_t last_used[MAX_LINES];
    } of[MAX_CORES];
};

/* All empty. Release it with free(). */
struct caches *caches_create(unsigned cores, unsigned capacity,
                             const char *(*name_of)(unsigned line));

void caches_access(struct caches *caches, unsigned core, unsigned line, bool is_store);

extern const struct event_name {
    const char *field, *heading;
} event_names[EVENTS];

#endif
