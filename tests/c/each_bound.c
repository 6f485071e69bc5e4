/* Holds a scheme to the bound on garbage that it states. Built once for each that states one. */
#include "scheme_world.h"

static int64_t stated_bound(const struct world *world)
{
    return world->domain->scheme->garbage_bound(world->domain);
}

/* It retires several times the bound, so a scheme with none would fail. */
static void garbage_stays_within_a_stated_bound(void **state)
{
    struct world *world = *state;
    puppet_do(&world->puppet, other_takes_hold, world);
    int64_t peak = 0, bound = stated_bound(world);
    for (int64_t i = 0; i < 3 * bound; i++) {
        replace(world->self, &world->root, 0);
        peak = garbage(world) > peak ? garbage(world) : peak;
    }
    assert_int_equal(world->held->value, 42);
    puppet_do(&world->puppet, other_lets_go, world);
    assert_in_range(peak, 1, bound / 2); /* Only one of the two threads retires. */
    assert_in_range(stated_bound(world), bound, 3 * bound);
}

static void adopted_garbage_stays_within_the_bound(void **state)
{
    enum { CYCLES = 2200, RETIRED_A_CYCLE = 1100 };
    struct world *world = *state;
    for (int cycle = 0; cycle < CYCLES; cycle++) {
        rb_enter(world->self);
        rb_load(world->self, 0, &world->root);
        puppet_do(&world->puppet, other_replaces_and_leaves, world);
        rb_leave(world->self);
        for (int i = 0; i < (is_scheme("hp") ? RETIRED_A_CYCLE : 1); i++)
            replace(world->self, &world->root, 0);
    }
    assert_in_range(garbage(world), 0, CYCLES - 1);
    assert_in_range(garbage(world), 0, stated_bound(world));
}

static void other_loads_again(void *argument)
{
    struct world *world = argument;
    rb_load(world->other, 1, &world->root);
}

/* Each step comes just before a scan, so an interval takes in all that was retired meanwhile. */
static void the_bound_holds_for_a_reader_that_creeps(void **state)
{
    struct world *world = *state;
    puppet_do(&world->puppet, other_takes_hold, world);
    int64_t excess = INT64_MIN;
    for (int step = 0; step < 300; step++) {
        for (int i = 0; i < 1000; i++)
            replace(world->self, &world->root, 0);
        puppet_do(&world->puppet, other_loads_again, world);
        int64_t over = garbage(world) - stated_bound(world);
        excess = over > excess ? over : excess;
    }
    puppet_do(&world->puppet, other_lets_go, world);
    assert_true(excess <= 0);
}

static void other_grows_a_chain(void *argument)
{
    struct world *world = argument;
    for (int i = 0; i < CHURN; i++)
        push(world->other, &world->chain);
}

static void other_retires_the_chain_and_leaves(void *argument)
{
    struct world *world = argument;
    while (rb_peek(&world->chain)) {
        rb_enter(world->other);
        struct cell *cell = rb_node(rb_load(world->other, 0, &world->chain));
        rb_store(world->other, &world->chain, rb_peek(&cell->next));
        rb_retire(world->other, cell);
        rb_leave(world->other);
    }
    other_detaches(world);
    other_attaches(world);
}

/* This thread holds each chain up, and so adopts more than it retires itself. */
static void large_inheritances_do_not_pile_up(void **state)
{
    struct world *world = *state;
    for (int round = 0; round < 12; round++) {
        puppet_do(&world->puppet, other_grows_a_chain, world);
        rb_enter(world->self);
        rb_load(world->self, 0, &world->chain);
        puppet_do(&world->puppet, other_retires_the_chain_and_leaves, world);
        rb_leave(world->self);
        for (int i = 0; i < 1100; i++)
            replace(world->self, &world->root, 0);
    }
    assert_in_range(garbage(world), 0, 3 * CHURN);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(garbage_stays_within_a_stated_bound),
        TEST(adopted_garbage_stays_within_the_bound),
        TEST(the_bound_holds_for_a_reader_that_creeps),
        TEST(large_inheritances_do_not_pile_up),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
