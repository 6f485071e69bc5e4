/* The harness's arithmetic, and the lock. */
#include <stdlib.h>

#include "harness/state/keys.h"
#include "program/histogram.h"
#include "program/record.h"
#include "support.h"
#include "sync/lock.h"

static void quantiles_are_within_a_bucket(void **state)
{
    (void)state;
    static struct rb_histogram odd, even;
    assert_true(rb_histogram_quantile(&odd, 0.5) == RB_NO_COUNT);
    for (uint64_t value = 1; value <= 100000; value++)
        rb_histogram_add(value % 2 ? &odd : &even, value);
    rb_histogram_merge(&odd, &even);
    assert_int_equal(rb_histogram_quantile(&odd, 0.0002), 20);
    assert_in_range(rb_histogram_quantile(&odd, 0.5), 50000, 51600);
    assert_in_range(rb_histogram_quantile(&odd, 0.9), 90000, 92900);
    assert_int_equal(rb_histogram_quantile(&odd, 1), 100000);
    rb_histogram_add(&odd, INT64_MAX);
    assert_int_equal(rb_histogram_quantile(&odd, 1), INT64_MAX);
}

static void samples_are_distinct_descending_and_spread(void **state)
{
    (void)state;
    static const uint32_t cases[][2] = {{0, 1},        {1, 1},          {5000, 5000},
                                        {5000, 10000}, {5000, 2000000}, {5000, RB_KEY_MAX}};
    for (size_t i = 0; i < RB_LENGTH(cases); i++) {
        uint32_t count = cases[i][0], range = cases[i][1];
        struct rb_random random = rb_random_seeded(7, i);
        rb_key *keys = rb_sample_keys(&random, count, range);
        for (uint32_t k = 0; k < count; k++)
            assert_in_range(keys[k], 1, k ? keys[k - 1] - 1 : range);
        if (count > 1)
            assert_in_range(keys[count / 2], 0.46 * range, 0.54 * range);
        free(keys);
    }
}

static void keys_follow_zipfs_law(void **state)
{
    (void)state;
    enum { RANGE = 50, DRAWS = 200000 };
    static const double thetas[] = {0, 0.5, 0.99, 1, 2};
    for (size_t i = 0; i < RB_LENGTH(thetas); i++) {
        struct rb_zipf zipf = rb_zipf_make(RANGE, thetas[i]);
        struct rb_random random = rb_random_seeded(11, i);
        double seen[RANGE + 1] = {0}, total_weight = 0, chi_square = 0;
        for (int draw = 0; draw < DRAWS; draw++)
            seen[rb_draw_key(&random, RANGE, thetas[i] > 0 ? &zipf : NULL)]++;
        for (unsigned rank = 1; rank <= RANGE; rank++)
            total_weight += pow(rank, -thetas[i]);
        for (unsigned rank = 1; rank <= RANGE; rank++) {
            double expected = DRAWS * pow(rank, -thetas[i]) / total_weight;
            chi_square += pow(seen[rank * zipf.stride % RANGE + 1] - expected, 2) / expected;
        }
        assert_true(chi_square < 95); /* 49 degrees of freedom */
    }
}

struct contest {
    rb_mutex mutex;
    int entered;
};

static void *contend(void *argument)
{
    struct contest *contest = argument;
    rb_lock(&contest->mutex);
    contest->entered++;
    rb_unlock(&contest->mutex);
    return NULL;
}

static void a_waiter_goes_to_sleep_and_is_woken(void **state)
{
    (void)state;
    struct contest contest = {0};
    pthread_t waiters[3];
    rb_lock(&contest.mutex);
    for (size_t i = 0; i < RB_LENGTH(waiters); i++)
        pthread_create(&waiters[i], NULL, contend, &contest);
    while (atomic_load(&contest.mutex.state) != RB_LOCK_SLEEPERS)
        sched_yield();
    assert_int_equal(contest.entered, 0);
    rb_unlock(&contest.mutex);
    for (size_t i = 0; i < RB_LENGTH(waiters); i++)
        pthread_join(waiters[i], NULL);
    assert_int_equal(contest.entered, RB_LENGTH(waiters));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_are_within_a_bucket),
        cmocka_unit_test(samples_are_distinct_descending_and_spread),
        cmocka_unit_test(keys_follow_zipfs_law),
        cmocka_unit_test(a_waiter_goes_to_sleep_and_is_woken),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
