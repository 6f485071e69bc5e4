/* The vector comparison, against its portable twin and against cases worked out in advance. */
#include "sync/lanes.h"

#include "support.h"
#include "sync/random.h"

static void a_bit_stands_for_each_word(void **state)
{
    (void)state;
    static rb_lane lanes[32] = {[0] = 7, [3] = 7, [13] = 9, [14] = 7, [29] = 7, [30] = 7};
    assert_int_equal(rb_lanes(lanes, 14, RB_EQUAL, 7), 1 << 0 | 1 << 3);
    assert_int_equal(rb_lanes(lanes, 30, RB_EQUAL, 7), 1 << 0 | 1 << 3 | 1 << 14 | 1 << 29);
    assert_int_equal(rb_lanes(lanes, 14, RB_BELOW, 9), (1 << 13) - 1);
}

static void the_twins_agree(void **state)
{
    (void)state;
    static const uint32_t values[] = {0,     1,     127,           128,      32767,
                                      32768, 65536, INT32_MAX - 1, INT32_MAX};
    struct rb_random random = rb_random_seeded(1, 0);
    rb_lane lanes[33];
    for (unsigned round = 0; round < 20000; round++) {
        for (size_t i = 0; i < RB_LENGTH(lanes); i++)
            rb_lane_write(&lanes[i], values[rb_random_below(&random, RB_LENGTH(values))]);
        const rb_lane *row = lanes + rb_random_below(&random, 2);
        uint32_t value = values[rb_random_below(&random, RB_LENGTH(values))];
        unsigned count = 1 + round % 32;
        for (enum rb_relation relation = RB_EQUAL; relation <= RB_BELOW; relation++)
            assert_int_equal(rb_lanes(row, count, relation, value),
                             rb_lanes_portable(row, count, relation, value));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_bit_stands_for_each_word),
                                       cmocka_unit_test(the_twins_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
