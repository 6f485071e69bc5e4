/* The one order in which, on x86, all loads and stores reach memory, as far as an execution has
 * fixed it. Within a thread everything keeps its order, except that a load may pass an earlier
 * store. So only what goes beyond that is kept: the edges between threads, and the fences. */
#ifndef RB_EXPLORE_MEMORY_TSO_GRAPH_H
#define RB_EXPLORE_MEMORY_TSO_GRAPH_H

#include "explore/engine/clock.h"

/* The load or the store that a fiber makes at some time, or would make. */
struct rbx_point {
    uint32_t time;
    uint16_t fiber;
    bool is_load;
};

void rbx_edges_reset(void);

/* How many there are. All edges from a point are added after the count at its own time. */
uint32_t rbx_edge_count(void);

/* `count_at_to` is that count for `to`. */
void rbx_add_edge(struct rbx_point from, struct rbx_point to, uint32_t count_at_to);

/* Also true if the edges that would tell are too old to have been kept. */
bool rbx_precedes(struct rbx_point from, uint32_t count_at_from, struct rbx_point to);

#endif
