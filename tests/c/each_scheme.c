/* Holds a scheme to the contract, in forced interleavings. Built once for each scheme. */
#include "scheme_world.h"

#include "program/host.h"
#include "reclaim/limbo.h"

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

static void other_churns(void *argument)
{
    struct world *world = argument;
    churn(world->other, &world->root);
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

#ifdef URCU_REST_NS
static void a_crowd_is_judged_by_the_allowed_cpus(void **state)
{
    struct world *world = *state;
    struct rb_cpus allowed = rb_allowed_cpus();
    rb_pin_thread(0);
    struct rb_domain *second = rb_domain_create(&rb_scheme, world->domain->config);
    assert_int_equal(sched_setaffinity(0, sizeof allowed.sets, allowed.sets), 0);
    assert_true(((struct urcu_shared *)rb_scheme_shared(second))->is_crowded);
    struct rb_thread *there = rb_attach(second);
    rb_drain(there);
    rb_detach(there);
    rb_domain_destroy(second);
}
#endif

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_held_node_outlives_its_removal),
        TEST(an_idle_thread_holds_nothing_up),
        TEST(an_exited_threads_garbage_is_adopted),
        TEST(a_backlog_is_freed_a_little_at_a_time),
        TEST(links_carry_two_marks_and_cas_compares_them),
        TEST(a_thread_may_be_in_two_domains),
        TEST(a_link_can_be_loaded_without_end),
        TEST(a_long_chain_is_freed_without_recursion),
        TEST(garbage_goes_past_an_idle_thread_unasked),
        TEST(garbage_goes_when_every_thread_is_short_lived),
#ifdef URCU_REST_NS
        TEST(a_crowd_is_judged_by_the_allowed_cpus),
#endif
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
