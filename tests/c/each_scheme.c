/* Holds a scheme to the contract, in forced interleavings. Built once for each scheme. */
#include "reclaim/reclaim.h"

#include <string.h>
#include <unistd.h>

#include "reclaim/limbo.h"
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

static bool is_scheme(const char *name)
{
    return strcmp(rb_scheme.name, name) == 0;
}

static int64_t garbage(const struct world *world)
{
    return rb_domain_totals(world->domain).garbage;
}

/* Puts a new cell at the root, and retires the one that was there. */
static void replace(struct rb_thread *self, rb_link *root, uint64_t value)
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

static void push(struct rb_thread *self, rb_link *root)
{
    rb_enter(self);
    struct cell *cell = rb_alloc(self, 0);
    rb_store(self, &cell->next, rb_peek(root));
    rb_store(self, root, rb_ref_to(cell));
    rb_leave(self);
}

static void churn(struct rb_thread *self, rb_link *root)
{
    for (uint64_t i = 0; i < CHURN; i++)
        replace(self, root, i);
}

/* Grace periods pass on another thread, so this waits for the result and not for a time. */
static void assert_all_garbage_goes(struct world *world)
{
    rb_idle(world->self);
    for (int waited = 0; garbage(world) > 0 && waited < PATIENCE_MS; waited++) {
        rb_flush(world->self);
        usleep(1000);
    }
    assert_int_equal(garbage(world), 0);
}

static void other_attaches(void *argument)
{
    struct world *world = argument;
    world->other = rb_attach(world->domain);
}

static void other_detaches(void *argument)
{
    rb_detach(((struct world *)argument)->other);
}

static void other_takes_hold(void *argument)
{
    struct world *world = argument;
    rb_enter(world->other);
    world->held = rb_node(rb_load(world->other, 0, &world->root));
}

static void other_lets_go(void *argument)
{
    struct world *world = argument;
    rb_leave(world->other);
    rb_idle(world->other);
}

static void other_churns(void *argument)
{
    struct world *world = argument;
    churn(world->other, &world->root);
}

static void other_replaces_and_leaves(void *argument)
{
    struct world *world = argument;
    replace(world->other, &world->root, 0);
    other_detaches(world);
    other_attaches(world);
}

static int set_up(void **state)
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

static int tear_down(void **state)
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

static void a_held_node_outlives_its_removal(void **state)
{
    struct world *world = *state;
    puppet_do(&world->puppet, other_takes_hold, world);
    replace(world->self, &world->root, 0);
    for (int i = 0; i < 10; i++)
        rb_flush(world->self);
    int64_t kept = garbage(world);
    churn(world->self, &world->root);
    uint64_t value = rb_scheme.unsafe ? 42 : world->held->value;
    puppet_do(&world->puppet, other_lets_go, world);

    assert_int_equal(kept, rb_scheme.unsafe ? 0 : 1);
    assert_int_equal(value, 42);
    if (rb_scheme.leaks)
        assert_int_equal(garbage(world), CHURN + 1);
    else
        assert_all_garbage_goes(world);
}

static void an_idle_thread_holds_nothing_up(void **state)
{
    struct world *world = *state;
    puppet_do(&world->puppet, other_takes_hold, world);
    puppet_do(&world->puppet, other_lets_go, world);
    churn(world->self, &world->root);
    if (rb_scheme.leaks)
        assert_int_equal(rb_domain_totals(world->domain).freed, 0);
    else
        assert_all_garbage_goes(world);
}

/* Repeats `work` on the other thread, with no flush, while this one is idle. A grace period passes
 * on a third, so this waits for the result and not for a time. */
static void assert_something_is_freed_by(struct world *world, void (*work)(void *))
{
    if (rb_scheme.leaks)
        skip();
    rb_idle(world->self);
    for (unsigned round = 0; !rb_domain_totals(world->domain).freed && round < 200; round++) {
        puppet_do(&world->puppet, work, world);
        usleep(round * 1000);
    }
    assert_true(rb_domain_totals(world->domain).freed > 0);
}

static void garbage_goes_past_an_idle_thread_unasked(void **state)
{
    assert_something_is_freed_by(*state, other_churns);
}

static void garbage_goes_when_every_thread_is_short_lived(void **state)
{
    assert_something_is_freed_by(*state, other_replaces_and_leaves);
}

static void an_exited_threads_garbage_is_adopted(void **state)
{
    struct world *world = *state;
    rb_enter(world->self);
    rb_load(world->self, 0, &world->root);
    puppet_do(&world->puppet, other_churns, world);
    puppet_do(&world->puppet, other_detaches, world);
    rb_leave(world->self);
    if (rb_scheme.leaks)
        assert_int_equal(garbage(world), CHURN);
    else
        assert_all_garbage_goes(world);
    puppet_do(&world->puppet, other_attaches, world);
}

/* A scheme that has guards frees a node for each that is retired, and the others a few at a time.
 */
static void a_backlog_is_freed_a_little_at_a_time(void **state)
{
    unsigned most = rb_scheme.enter || rb_scheme.timed ? RB_FREES_AT_ONCE : 2;
    if (is_scheme("he") || is_scheme("ibr"))
        most = 2 * RB_BAG_SIZE + 2; /* what the reader held up goes at the second scan after */
    if (is_scheme("hyaline") || is_scheme("deferred-rc"))
        skip(); /* They say why they do not. */
    struct world *world = *state;
    puppet_do(&world->puppet, other_takes_hold, world);
    churn(world->self, &world->root);
    puppet_do(&world->puppet, other_lets_go, world);
    for (uint64_t i = 0; i < CHURN; i++) {
        int64_t before = rb_counter_read(&world->self->freed);
        replace(world->self, &world->root, i);
        assert_in_range(rb_counter_read(&world->self->freed) - before, 0, most);
    }
}

static void links_carry_two_marks_and_cas_compares_them(void **state)
{
    struct world *world = *state;
    struct rb_thread *self = world->self;
    rb_enter(self);
    rb_ref ref = rb_load(self, 0, &world->root);
    for (rb_ref marks = 1; marks <= RB_MARKS; marks++) {
        assert_false(rb_cas(self, &world->root, ref | marks, RB_NULL));
        assert_true(rb_cas(self, &world->root, ref | (marks - 1), ref | marks));
        assert_int_equal(rb_load(self, 1, &world->root), ref | marks);
        assert_ptr_equal(rb_node(rb_peek(&world->root)), rb_node(ref));
    }
    rb_leave(self);
}

/* More loads than the 16-bit tally in a refcount link can count. */
static void a_link_can_be_loaded_without_end(void **state)
{
    struct world *world = *state;
    rb_link null_link = {0};
    for (int i = 0; i < 200000; i++) {
        rb_enter(world->self);
        struct cell *cell = rb_node(rb_load(world->self, 0, &world->root));
        assert_int_equal(cell->value, 42);
        assert_int_equal(rb_load(world->self, 1, &null_link), RB_NULL);
        rb_leave(world->self);
    }
    assert_int_equal(rb_domain_totals(world->domain).freed, 0);
}

/* Under refcount the held head pins the whole chain, and letting go frees it in one call. */
static void a_long_chain_is_freed_without_recursion(void **state)
{
    enum { LENGTH = 300000 };
    struct world *world = *state;
    struct rb_thread *self = world->self;
    for (int i = 0; i < LENGTH; i++)
        push(self, &world->root);
    puppet_do(&world->puppet, other_takes_hold, world);
    rb_discard_chain(self, &world->root);
    puppet_do(&world->puppet, other_lets_go, world);
    if (is_scheme("deferred-rc"))
        rb_flush(self);
    assert_int_equal(rb_domain_totals(world->domain).freed, LENGTH + 1);
}

static int64_t stated_bound(const struct world *world)
{
    return world->domain->scheme->garbage_bound(world->domain);
}

/* It retires several times the bound, so a scheme with none would fail. */
static void garbage_stays_within_a_stated_bound(void **state)
{
    struct world *world = *state;
    if (!rb_scheme.garbage_bound)
        skip();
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
    if (!rb_scheme.garbage_bound)
        skip();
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
    if (!rb_scheme.garbage_bound)
        skip();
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
    if (!rb_scheme.garbage_bound)
        skip();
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

/* An operation in a second domain, begun and ended inside one in the first, must not end that. */
static void a_thread_may_be_in_two_domains(void **state)
{
    struct world *world = *state;
    struct rb_domain *second = rb_domain_create(&rb_scheme, world->domain->config);
    struct rb_thread *there = rb_attach(second);
    rb_link root = {0};
    rb_enter(world->self);
    struct cell *held = rb_node(rb_load(world->self, 0, &world->root));
    for (int round = 0; round < 10; round++) {
        puppet_do(&world->puppet, other_churns, world);
        replace(there, &root, 0);
        rb_idle(there);
        usleep(1000);
    }
    assert_int_equal(rb_scheme.unsafe ? 42 : held->value, 42);
    rb_leave(world->self);
    puppet_do(&world->puppet, other_takes_hold, world);
    puppet_do(&world->puppet, other_lets_go, world);

    rb_discard_chain(there, &root);
    rb_drain(there);
    rb_detach(there);
    rb_domain_destroy(second);
    replace(world->self, &world->root, 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_held_node_outlives_its_removal),
        TEST(an_idle_thread_holds_nothing_up),
        TEST(an_exited_threads_garbage_is_adopted),
        TEST(a_backlog_is_freed_a_little_at_a_time),
        TEST(garbage_stays_within_a_stated_bound),
        TEST(adopted_garbage_stays_within_the_bound),
        TEST(links_carry_two_marks_and_cas_compares_them),
        TEST(the_bound_holds_for_a_reader_that_creeps),
        TEST(large_inheritances_do_not_pile_up),
        TEST(a_thread_may_be_in_two_domains),
        TEST(a_link_can_be_loaded_without_end),
        TEST(a_long_chain_is_freed_without_recursion),
        TEST(garbage_goes_past_an_idle_thread_unasked),
        TEST(garbage_goes_when_every_thread_is_short_lived),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
