/* Chooses a CPU for each thread from the machine's topology, which hwloc finds. */
#ifndef RB_PROGRAM_PLACEMENT_H
#define RB_PROGRAM_PLACEMENT_H

#include <stdbool.h>

#include "program/options.h"

enum rb_placement {
    RB_COMPACT, /* fill a core, then its cache, then its socket, before the next */
    RB_SCATTER, /* take the sockets in turn, and share a core only when every one is in use */
    RB_UNPLACED,
};

/* The --placement flag, which stores an enum rb_placement. */
struct rb_option rb_placement_option(unsigned *placement);

/* NULL for RB_UNPLACED. */
const char *rb_placement_name(enum rb_placement placement);

/* Fills `cpus`, starting again from the first if there are more threads than allowed CPUs. Returns
 * false if the topology is not this machine's, as under HWLOC_SYNTHETIC. Exits if there is no
 * hwloc. Call it before any thread is started. */
bool rb_plan_placement(enum rb_placement placement, unsigned *cpus, unsigned threads);

#endif
