/* Seeded random operations on one thread, against a plain array. Built for each structure and
 * scheme, and run on every algorithm. */
#include RB_STRUCTURE_SOURCE

enum { SEEDS = 12, STEPS = 1500 };
#define MODEL_CAPACITY STEPS

#include "model.h"
#include "reclaim/reclaim.h"
#include "support.h"
#include "sync/random.h"

static bool collect(void *context, rb_key key, uint64_t value)
{
    struct model *walked = context;
    walked->elements[walked->size++] = (struct rb_element){key, value};
    return walked->size < STEPS;
}

static void compare_with_model(const struct rb_algorithm *algorithm, uint64_t seed)
{
    static struct model model, walked;
    model.size = walked.size = 0;
    struct rb_random random = rb_random_seeded(seed, 0);
    uint32_t range = seed <= 5 ? (uint32_t)seed : 1 + rb_random_below(&random, 100);
    bool is_queue = rb_this_structure.kind == RB_QUEUE; /* Its keys are its producers. */
    rb_key lowest = is_queue || seed % 2 ? 1 : RB_KEY_MAX - range + 1;

    struct rb_domain *domain = rb_domain_create(
        &rb_scheme, (struct rb_domain_config){.node = algorithm->node, .threads = 1});
    struct rb_thread *self = rb_attach(domain);
    void *instance = algorithm->create(
        self, (struct rb_sizing){.threads = 1, .range = lowest + range - 1, .producers = range});
    int64_t removed = 0;
    for (int step = 0; step < STEPS; step++) {
        struct rb_operation op = {.verb = rb_random_below(&random, RB_VERBS),
                                  .key = lowest + rb_random_below(&random, range)};
        if (rb_this_structure.kind != RB_SET && op.verb == RB_ADD)
            op.value = rb_random_next(&random);
        if (is_queue && op.verb == RB_READ && step % 2)
            op.key = 0;
        struct rb_operation expected = op;
        model_apply(rb_this_structure.kind, &model, &expected);
        rb_apply(rb_this_structure.kind, algorithm, self, instance, &op);
        assert_int_equal(op.ok, expected.ok);
        assert_int_equal(op.key, expected.key);
        assert_int_equal(op.value, expected.value);
        removed += op.ok && op.verb == RB_REMOVE;
    }

    assert_null(algorithm->walk(instance, collect, &walked));
    assert_true(model_equal(&walked, &model));

    algorithm->destroy(self, instance);
    rb_drain(self);
    rb_detach(self);
    struct rb_totals totals = rb_domain_totals(domain);
    assert_int_equal(totals.allocated - totals.freed, rb_scheme.leaks ? removed : 0);
    rb_domain_destroy(domain);
}

static void behaves_like_the_model(void **state)
{
    (void)state;
    for (size_t i = 0; i < RB_MAX_ALGORITHMS && rb_this_structure.algorithms[i].name; i++)
        for (uint64_t seed = 1; seed <= SEEDS; seed++)
            compare_with_model(&rb_this_structure.algorithms[i], seed);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(behaves_like_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
