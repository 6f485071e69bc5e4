/* Vector clocks. Each fiber counts its own synchronising steps, and a view says how far into each
 * fiber's steps something reaches, in two senses.
 *
 * `ordered` is C11's happens-before, and alone decides what is a data race. `visible` decides which
 * stores are too old to read. It reaches at least as far, and further where a seq_cst fence or real
 * time rules out an old value without ordering plain accesses. */
#ifndef RB_EXPLORE_ENGINE_CLOCK_H
#define RB_EXPLORE_ENGINE_CLOCK_H

#include <string.h>

#include "explore/engine/fiber.h"

struct rbx_view {
    unsigned width;     /* the times of later fibers are 0 */
    uint32_t sc_stores; /* this many seq_cst stores are visible, counting in the order they ran */
    struct rbx_times {
        uint32_t ordered, visible;
    } of[RBX_MAX_FIBERS];
};

struct rbx_clocks {
    struct rbx_view now;
    struct rbx_view acquirable; /* what an acquire fence would add: from the stores it has read */
    struct rbx_view released;   /* at its last release fence */
};

extern struct rbx_clocks rbx_clocks[RBX_MAX_FIBERS];

/* Every other fiber has finished or is joining this one, and all that they stored is known here. So
 * what this one does now happens before everything that is still to come. */
extern bool rbx_alone;

static inline struct rbx_view *rbx_own_view(void)
{
    return &rbx_clocks[rbx_self()].now;
}

/* The time of the fiber's next step, and of the plain accesses that lead up to it. */
static inline uint32_t rbx_time_of(unsigned fiber)
{
    return rbx_clocks[fiber].now.of[fiber].ordered;
}

static inline void rbx_advance(unsigned fiber)
{
    struct rbx_times *own = &rbx_clocks[fiber].now.of[fiber];
    own->visible = ++own->ordered;
}

static inline bool rbx_is_ordered(const struct rbx_view *view, unsigned fiber, uint32_t time)
{
    return fiber < view->width && view->of[fiber].ordered >= time;
}

static inline bool rbx_is_visible(const struct rbx_view *view, unsigned fiber, uint32_t time)
{
    return fiber < view->width && view->of[fiber].visible >= time;
}

static inline void rbx_view_clear(struct rbx_view *view)
{
    view->width = view->sc_stores = 0;
}

static inline void rbx_view_widen(struct rbx_view *view, unsigned width)
{
    for (; view->width < width; view->width++)
        view->of[view->width] = (struct rbx_times){0};
}

static inline void rbx_view_copy(struct rbx_view *to, const struct rbx_view *from)
{
    enum { FEW = 7 }; /* A copy of constant size is a few instructions. */
    if (from->width <= FEW)
        memcpy(to, from, offsetof(struct rbx_view, of[FEW]));
    else
        memcpy(to, from, offsetof(struct rbx_view, of) + from->width * sizeof *from->of);
}

/* How much to allocate for a record whose last member is a view. */
#define RBX_SIZE_WITH_VIEW(type, member)                                                           \
    (offsetof(type, member) + offsetof(struct rbx_view, of) +                                      \
     rbx_fiber_room * sizeof(struct rbx_times))

static inline uint32_t rbx_later(uint32_t a, uint32_t b)
{
    return a > b ? a : b;
}

static inline void rbx_view_join(struct rbx_view *view, const struct rbx_view *other)
{
    rbx_view_widen(view, other->width);
    view->sc_stores = rbx_later(view->sc_stores, other->sc_stores);
    for (unsigned fiber = 0, width = other->width; fiber < width; fiber++) {
        struct rbx_times own = view->of[fiber], theirs = other->of[fiber];
        view->of[fiber] = (struct rbx_times){rbx_later(own.ordered, theirs.ordered),
                                             rbx_later(own.visible, theirs.visible)};
    }
}

/* Joins what is visible, and adds no happens-before. */
static inline void rbx_view_reveal(struct rbx_view *view, const struct rbx_view *other)
{
    rbx_view_widen(view, other->width);
    view->sc_stores = rbx_later(view->sc_stores, other->sc_stores);
    for (unsigned fiber = 0; fiber < other->width; fiber++)
        view->of[fiber].visible = rbx_later(view->of[fiber].visible, other->of[fiber].visible);
}

/* Everything that `parent` has done happens before `fiber`. Fiber 0 has NULL. */
void rbx_clocks_start(unsigned fiber, const struct rbx_view *parent);

#endif
