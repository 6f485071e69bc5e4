/* What the watchdog counts of a tick in which nothing got anywhere. */
#include "program/demand.h"
#include "support.h"

#define MS UINT64_C(1000000)

static uint64_t counted_ms(bool runnable, bool stopped, uint64_t cpu_ms, uint64_t turns)
{
    struct rb_demand before = {.cpu_ns = 7 * MS, .turns = 7};
    struct rb_demand now = {runnable, stopped, (7 + cpu_ms) * MS, 7 + turns};
    return rb_usable_ns(before, now, 50 * MS) / MS;
}

static void sleeping_and_spinning_count_in_full(void **state)
{
    (void)state;
    assert_int_equal(counted_ms(false, false, 0, 0), 50);
    assert_int_equal(counted_ms(true, false, 100, 4), 50);
    assert_int_equal(counted_ms(true, false, 0, 900), 50);
}

static void waiting_for_a_cpu_does_not_count(void **state)
{
    (void)state;
    assert_int_equal(counted_ms(true, false, 0, 0), 0);
    assert_int_equal(counted_ms(true, false, 4, 1), 4);
    assert_int_equal(counted_ms(true, true, 50, 1), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(sleeping_and_spinning_count_in_full),
                                       cmocka_unit_test(waiting_for_a_cpu_does_not_count)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
