/* RC11's axiom for seq_cst, checked on the graph of the execution so far: the relation that the
 * paper calls psc must have no cycle (Lahav, Vafeiadis, Kang, Hur and Dreyer, 2017). */
#ifndef RB_EXPLORE_MEMORY_SC_GRAPH_H
#define RB_EXPLORE_MEMORY_SC_GRAPH_H

#include "explore/engine/clock.h"

struct rbx_place;

struct rbx_access {
    struct rbx_place *
        *place;  /* where the location keeps its part of the graph; NULL for a seq_cst fence */
    double rank; /* of the store that it makes; or for a read, of the one that it reads */
    bool writes, is_sc;
    const struct rbx_view *acquires; /* or NULL */
};

void rbx_graph_reset(void);

/* Adds the calling fiber's next event, before its clock moves. If that passes over a later store,
 * `first_passed` is the least number among such stores, and the event is refused if it would make a
 * cycle. Otherwise it is 0. */
bool rbx_graph_add(struct rbx_access access, uint32_t first_passed);

/* The number of the last event, counting from 1. */
uint32_t rbx_graph_last(void);

/* False once the graph has grown too large to be kept. No store may be passed over after that. */
bool rbx_graph_is_whole(void);

/* The calling fiber makes an access that is no event: a plain one, or one to a lock. */
void rbx_graph_skip(void);

#endif
