/* A model, and no real CPU: two cores with MESI caches, store buffers and invalidate queues. */
#ifndef RB_MEMORY_ORDER_MESI_H
#define RB_MEMORY_ORDER_MESI_H

#include <stdio.h>

#include "experiments/memory-order/programs.h"

enum machine {
    SEQUENTIAL, /* a store takes effect before the next access */
    TSO,        /* stores wait in a buffer, and leave it in order */
    WEAK,       /* they leave it in any order, and invalidations wait in a queue */
    MACHINES,
};

/* What stands between each core's two accesses. */
enum barriers {
    NO_BARRIER,
    WRITE_BARRIER,
    READ_BARRIER,
    BOTH_BARRIERS,
    FULL_BARRIER,
    BARRIER_KINDS
};

struct mesi_setup {
    enum litmus test;
    enum machine machine;
    enum barriers barriers;
    bool one_line; /* x and y do not fit in a cache together, so each evicts the other */
};

struct mesi_result {
    unsigned reachable; /* a bit for each outcome */
    unsigned states;
};

/* Visits every state, from every way that the caches can start. Prints a shortest path to the weak
 * outcome on `trace`, if there is one and that is not NULL, and then one to an eviction that writes
 * back. */
struct mesi_result mesi_explore(struct mesi_setup setup, FILE *trace);

#endif
