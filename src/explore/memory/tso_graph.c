#include "explore/memory/tso_graph.h"

#include "explore/engine/finding.h"

enum { KEPT = 16384 };

static struct edge {
    struct rbx_point from, to;
    uint32_t count_at_to;
} edges[KEPT]; /* a ring */

static uint32_t count;

/* For each fiber, the time from which on its stores have been reached, and its loads. */
struct frontier {
    uint32_t stores[RBX_MAX_FIBERS], loads[RBX_MAX_FIBERS];
};

void rbx_edges_reset(void)
{
    count = 0;
}

uint32_t rbx_edge_count(void)
{
    return count;
}

void rbx_add_edge(struct rbx_point from, struct rbx_point to, uint32_t count_at_to)
{
    edges[count++ % KEPT] = (struct edge){from, to, count_at_to};
}

static bool is_reached(const struct frontier *frontier, struct rbx_point point)
{
    return (point.is_load ? frontier->loads : frontier->stores)[point.fiber] <= point.time;
}

static void reach(struct frontier *frontier, struct rbx_point point)
{
    if (point.is_load)
        frontier->loads[point.fiber] = point.time;
    if (point.time < frontier->stores[point.fiber])
        frontier->stores[point.fiber] = point.time;
}

/* An edge may lead to a store that ran earlier. The edges are then read again from there. */
bool rbx_precedes(struct rbx_point from, uint32_t count_at_from, struct rbx_point to)
{
    struct frontier frontier;
    memset(frontier.stores, 0xff, rbx_fiber_room * sizeof *frontier.stores);
    memset(frontier.loads, 0xff, rbx_fiber_room * sizeof *frontier.loads);
    reach(&frontier, from);
    for (uint32_t next = count_at_from; next < count && !is_reached(&frontier, to);) {
        if (count - next > KEPT) {
            rbx_result.gap = "a store could stay buffered for longer than the explorer remembers";
            return true;
        }
        const struct edge *edge = &edges[next++ % KEPT];
        if (!is_reached(&frontier, edge->from) || is_reached(&frontier, edge->to))
            continue;
        reach(&frontier, edge->to);
        next = edge->count_at_to < next ? edge->count_at_to : next;
    }
    return is_reached(&frontier, to);
}
