/* In the paper's terms, with sb for program order, mo for modification order, and rb from a read to
 * the stores after the one that it read:
 *
 *     scb = sb | sb≠loc ; hb ; sb≠loc | hb on one location | mo | rb
 *     psc = ([sc] | [sc fence] ; hb?) ; scb ; ([sc] | hb? ; [sc fence])
 *         | [sc fence] ; (hb | hb ; eco ; hb) ; [sc fence]
 *
 * Only mo and rb can point from an event to one that ran before it. So only an event that passes
 * over a later store can close a cycle, which must go through that event or through a seq_cst fence
 * that happens before it. We spread out from each of those, and see whether we come back. Each part
 * of scb is closed under going later in a thread or in mo, so what has been reached is a few
 * minima. */
#include "explore/memory/sc_graph.h"

#include <math.h>

#include "explore/engine/region.h"

#define MAX_EVENTS 20000
#define NEVER UINT32_MAX

/* A fiber's events in a row on one location. */
struct streak {
    const struct rbx_place *place;
    uint32_t ended_at;
    struct rbx_view before;
};

/* The least of what has been reached on one location. */
struct rbx_place {
    uint64_t search;       /* the rest is about this one */
    double rank;           /* of an event that scb is followed from */
    double eco_rank;       /* of an event after a fence, which eco is followed from */
    double eco_store_rank; /* of a store among those */
    uint32_t from[];       /* for each fiber */
};

struct event {
    struct rbx_place *place; /* NULL for a fence */
    const struct streak *streak;
    double rank;
    unsigned fiber;
    bool writes, is_sc;
    struct rbx_view view;
};

/* In each fiber, the earliest time of... */
static struct {
    uint32_t fence[RBX_MAX_FIBERS];     /* a seq_cst fence that psc is followed from */
    uint32_t source[RBX_MAX_FIBERS];    /* an event that scb is followed from */
    uint32_t elsewhere[RBX_MAX_FIBERS]; /* a step after such an event, on another location */
    uint32_t target[RBX_MAX_FIBERS];    /* an event that leads on to any seq_cst fence after it */
} frontier;

static struct rbx_region events = {.area = RBX_EVENTS_AREA, .limit = SIZE_MAX};

static struct {
    uint32_t count, horizon; /* no edge leads back to an event before the horizon */
    uint64_t searches;
    bool grew;
} graph;

static struct streak *streaks[RBX_MAX_FIBERS];
RBX_PER_FIBER(streaks);

#define EVENT_SIZE RBX_SIZE_WITH_VIEW(struct event, view)

static struct event *event_at(uint32_t number)
{
    return (struct event *)(RBX_AREA(RBX_EVENTS_AREA) + (number - 1) * EVENT_SIZE);
}

void rbx_graph_reset(void)
{
    graph = (__typeof__(graph)){.horizon = NEVER};
    events.used = 0;
}

uint32_t rbx_graph_last(void)
{
    return graph.count;
}

bool rbx_graph_is_whole(void)
{
    return graph.count < MAX_EVENTS;
}

void rbx_graph_skip(void)
{
    struct streak **streak = &streaks[rbx_self()];
    if (*streak)
        (*streak)->ended_at = rbx_time_of(rbx_self());
    *streak = NULL;
}

static bool follows_any(const struct rbx_view *view, const uint32_t times[RBX_MAX_FIBERS])
{
    for (unsigned fiber = 0; fiber < view->width; fiber++)
        if (view->of[fiber].ordered >= times[fiber])
            return true;
    return false;
}

static void lower_time(uint32_t *least, uint32_t time)
{
    graph.grew |= time < *least;
    *least = time < *least ? time : *least;
}

static void lower_rank(double *least, double rank)
{
    graph.grew |= rank < *least;
    *least = rank < *least ? rank : *least;
}

static struct rbx_place *place_of(const struct event *event)
{
    struct rbx_place *place = event->place;
    if (place && place->search != graph.searches) {
        *place = (struct rbx_place){graph.searches, INFINITY, INFINITY, INFINITY};
        memset(place->from, 0xff, rbx_fiber_room * sizeof *place->from);
    }
    return place;
}

/* Whether scb leads to it. Within its own fiber, program order is all that matters. */
static bool is_target(const struct event *event, struct rbx_place *place, uint32_t time)
{
    if (time > frontier.source[event->fiber] ||
        (place && event->writes && event->rank > place->rank))
        return true;
    for (unsigned fiber = 0; fiber < event->view.width; fiber++) {
        if (fiber == event->fiber)
            continue;
        if (rbx_is_ordered(&event->streak->before, fiber, frontier.elsewhere[fiber]) ||
            (place && rbx_is_ordered(&event->view, fiber, place->from[fiber])))
            return true;
    }
    return false;
}

/* Follows the edges into and out of one event. Returns whether psc leads to it. */
static bool visit(const struct event *event, bool is_origin)
{
    struct rbx_place *place = place_of(event);
    uint32_t time = event->view.of[event->fiber].ordered;
    bool by_scb = is_target(event, place, time);
    bool by_eco = place && (event->rank > place->eco_rank ||
                            (!event->writes && event->rank >= place->eco_store_rank));
    if (by_scb || by_eco)
        lower_time(&frontier.target[event->fiber], time);
    bool reached = event->is_sc && (place ? by_scb : follows_any(&event->view, frontier.target));

    if ((reached || is_origin) && !place)
        lower_time(&frontier.fence[event->fiber], time);
    bool after_fence = follows_any(&event->view, frontier.fence);
    if (!reached && !is_origin && !after_fence)
        return false;
    lower_time(&frontier.source[event->fiber], time);
    lower_time(&frontier.elsewhere[event->fiber], event->streak->ended_at);
    if (place) {
        lower_time(&place->from[event->fiber], time);
        lower_rank(&place->rank, event->rank);
    }
    if (place && after_fence)
        lower_rank(&place->eco_rank, event->rank);
    if (place && after_fence && event->writes)
        lower_rank(&place->eco_store_rank, event->rank);
    return reached;
}

static bool is_on_a_cycle(uint32_t origin, uint32_t horizon)
{
    for (unsigned fiber = 0; fiber < rbx_fiber_room; fiber++)
        frontier.fence[fiber] = frontier.source[fiber] = frontier.elsewhere[fiber] =
            frontier.target[fiber] = NEVER;
    graph.searches++;
    visit(event_at(origin), true);
    do {
        graph.grew = false;
        for (uint32_t number = horizon; number <= graph.count; number++)
            if (visit(event_at(number), false) && number == origin)
                return true;
    } while (graph.grew);
    return false;
}

/* Of a fiber's fences before the last event, the latest has all the edges out that the others have.
 */
static bool last_closes_a_cycle(uint32_t horizon)
{
    const struct event *last = event_at(graph.count);
    if (last->is_sc && is_on_a_cycle(graph.count, horizon))
        return true;
    struct rbx_fibers tried = {0};
    for (uint32_t number = graph.count - 1; number >= horizon; number--) {
        const struct event *event = event_at(number);
        if (event->place || rbx_has(&tried, event->fiber) ||
            !rbx_is_ordered(&last->view, event->fiber, event->view.of[event->fiber].ordered))
            continue;
        rbx_add(&tried, event->fiber);
        if (is_on_a_cycle(number, horizon))
            return true;
    }
    return false;
}

static const struct streak *streak_on(const struct rbx_place *place)
{
    struct streak **streak = &streaks[rbx_self()];
    if (*streak && place && (*streak)->place == place)
        return *streak;
    rbx_graph_skip();
    *streak = rbx_take_scratch(RBX_SIZE_WITH_VIEW(struct streak, before));
    (*streak)->place = place;
    (*streak)->ended_at = NEVER;
    rbx_view_copy(&(*streak)->before, rbx_own_view());
    return *streak;
}

bool rbx_graph_add(struct rbx_access access, uint32_t first_passed)
{
    if (!rbx_graph_is_whole())
        return !first_passed;
    if (access.place && !*access.place) {
        *access.place = rbx_take_scratch(sizeof **access.place + rbx_fiber_room * sizeof(uint32_t));
        (*access.place)->search = 0;
    }
    struct event *event = rbx_region_take(&events, EVENT_SIZE);
    graph.count++;
    event->place = access.place ? *access.place : NULL;
    event->streak = streak_on(event->place);
    event->rank = access.rank;
    event->fiber = rbx_self();
    event->writes = access.writes;
    event->is_sc = access.is_sc;
    rbx_view_copy(&event->view, rbx_own_view());
    if (access.acquires)
        rbx_view_join(&event->view, access.acquires);
    if (!first_passed)
        return true;

    uint32_t horizon = first_passed < graph.horizon ? first_passed : graph.horizon;
    if (last_closes_a_cycle(horizon)) {
        graph.count--;
        events.used -= EVENT_SIZE;
        return false;
    }
    graph.horizon = horizon;
    return true;
}
