#include "harness/pinning.h"

#include <stdio.h>

#include "program/host.h"
#include "program/placement.h"

enum { MOST_WORKERS = 2 * RB_MAX_THREADS }; /* producers and consumers */

/* Written before the workers start, and only read afterwards. */
static unsigned cpus[MOST_WORKERS];
static unsigned placed_count;

void rb_plan_pinning(struct rb_run *run)
{
    struct rb_config *config = &run->config;
    if (config->placement == RB_UNPLACED)
        return;
    placed_count = (unsigned)(config->threads + config->consumers);
    config->pin = rb_plan_placement(config->placement, cpus, placed_count);
    if (!config->pin)
        rb_warn("warning: hwloc was given another machine's topology, so no thread is pinned");
}

void rb_pin_worker(const struct rb_worker *worker)
{
    if (!worker->run->config.pin)
        return;
    if (placed_count)
        rb_pin_thread_to(cpus[worker->index]);
    else
        rb_pin_thread(worker->index);
}

const char *rb_placed_on(const struct rb_run *run)
{
    static char text[MOST_WORKERS * sizeof " 4294967295"];
    if (run->config.placement == RB_UNPLACED)
        return NULL;
    size_t length = 0;
    for (unsigned i = 0; i < placed_count; i++)
        length += (size_t)snprintf(text + length, sizeof text - length, " %u", cpus[i]);
    return text + 1;
}
