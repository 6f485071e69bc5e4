/* What the tests of a scheme act on: one domain, a root that holds a cell, and a second thread. */
#ifndef RB_TESTS_SCHEME_WORLD_H
#define RB_TESTS_SCHEME_WORLD_H

#include "reclaim/reclaim.h"

#include <string.h>
#include <unistd.h>

#include "support.h"

enum { CHURN = 5000, PATIENCE_MS = 20000 };

struct cell {
    rb_link next;
    uint64_t value;
};

struct world {
    struct rb_domain *domain;
    struct rb_thread *self, *other;
    struct puppet puppet;
    rb_link root, chain;
    struct cell *held;
};

static inline bool is_scheme(const char *name)
{
    return strcmp(rb_scheme.name, name) == 0;
}

static inline int64_t garbage(const struct world *world)
{
    return rb_domain_totals(world->domain).garbage;
}

/* Puts a new cell at the root, and retires the one that was there. */
static inline void replace(struct rb_thread *self, rb_link *root, uint64_t value)
{
    rb_enter(self);
    rb_ref old = rb_load(self, 0, root);
    struct cell *cell = rb_alloc(self, 1);
    cell->value = value;
    rb_store(self, &cell->next, RB_NULL);
    rb_store(self, root, rb_ref_to(cell));
    if (old)
        rb_retire(self, rb_node(old));
    rb_leave(self);
}

static inline void push(struct rb_thread *self, rb_link *root)
{
    rb_enter(self);
    struct cell *cell = rb_alloc(self, 0);
    rb_store(self, &cell->next, rb_peek(root));
    rb_store(self, root, rb_ref_to(cell));
    rb_leave(self);
}

static inline void churn(struct rb_thread *self, rb_link *root)
{
    for (uint64_t i = 0; i < CHURN; i++)
        replace(self, root, i);
}

static inline void other_attaches(void *argument)
{
    struct world *world = argument;
    world->other = rb_attach(world->domain);
}

static inline void other_detaches(void *argument)
{
    rb_detach(((struct world *)argument)->other);
}

static inline void other_takes_hold(void *argument)
{
    struct world *world = argument;
    rb_enter(world->other);
    world->held = rb_node(rb_load(world->other, 0, &world->root));
}

static inline void other_lets_go(void *argument)
{
    struct world *world = argument;
    rb_leave(world->other);
    rb_idle(world->other);
}

static inline void other_replaces_and_leaves(void *argument)
{
    struct world *world = argument;
    replace(world->other, &world->root, 0);
    other_detaches(world);
    other_attaches(world);
}

static inline int set_up(void **state)
{
    struct world *world = *state = rb_zalloc(sizeof *world);
    world->domain = rb_domain_create(
        &rb_scheme,
        (struct rb_domain_config){.node = {.size = sizeof(struct cell), .links = 1}, .threads = 2});
    world->self = rb_attach(world->domain);
    puppet_start(&world->puppet);
    puppet_do(&world->puppet, other_attaches, world);
    replace(world->self, &world->root, 42);
    return 0;
}

static inline int tear_down(void **state)
{
    struct world *world = *state;
    puppet_do(&world->puppet, other_detaches, world);
    puppet_stop(&world->puppet);
    rb_discard_chain(world->self, &world->root);
    rb_drain(world->self);
    rb_detach(world->self);
    struct rb_totals totals = rb_domain_totals(world->domain);
    rb_domain_destroy(world->domain);
    free(world);
    assert_int_equal(totals.allocated - totals.freed, rb_scheme.leaks ? totals.garbage : 0);
    return 0;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

#endif
