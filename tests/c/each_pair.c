/* Seeded random operations on one thread, against a plain array. Built for each structure and
 * scheme, and run on every algorithm. */
#include RB_STRUCTURE_SOURCE

#include <string.h>

#include "reclaim/reclaim.h"
#include "structure/operation.h"
#include "support.h"
#include "sync/random.h"

enum { SEEDS = 12, STEPS = 1500 };

/* The elements, in the order in which a walk meets them. */
struct model {
    size_t size;
    struct rb_operation elements[STEPS];
};

static size_t first_at_least(const struct model *model, rb_key key)
{
    size_t at = 0;
    while (at < model->size && model->elements[at].key < key)
        at++;
    return at;
}

/* Decides the result, and returns the position that the operation acts on. */
static size_t model_locate(const struct model *model, struct rb_operation *op)
{
    size_t at = 0;
    if (rb_this_structure.kind == RB_SET) {
        at = first_at_least(model, op->key);
        op->ok = (at < model->size && model->elements[at].key == op->key) != (op->verb == RB_ADD);
        return at;
    }
    while (op->verb == RB_READ && at < model->size && model->elements[at].key != op->key)
        at++;
    op->ok = op->verb == RB_ADD || at < model->size;
    return at;
}

static void model_apply(struct model *model, struct rb_operation *op)
{
    size_t at = model_locate(model, op);
    struct rb_operation *element = &model->elements[at];
    if (op->ok && op->verb != RB_ADD) {
        op->key = element->key;
        op->value = element->value;
    }
    if (op->ok && op->verb == RB_ADD) {
        memmove(element + 1, element, (model->size++ - at) * sizeof *element);
        *element = *op;
    } else if (op->ok && op->verb == RB_REMOVE) {
        memmove(element, element + 1, (--model->size - at) * sizeof *element);
    }
}

static bool collect(void *context, rb_key key, uint64_t value)
{
    struct model *walked = context;
    walked->elements[walked->size++] = (struct rb_operation){.key = key, .value = value};
    return walked->size < STEPS;
}

static void compare_with_model(const struct rb_algorithm *algorithm, uint64_t seed)
{
    static struct model model, walked;
    model.size = walked.size = 0;
    struct rb_random random = rb_random_seeded(seed, 0);
    uint32_t range = 1 + rb_random_below(&random, 100);
    rb_key lowest = seed % 2 ? 1 : RB_KEY_MAX - range + 1;

    struct rb_domain *domain = rb_domain_create(
        &rb_scheme, (struct rb_domain_config){.node = algorithm->node, .threads = 1});
    struct rb_thread *self = rb_attach(domain);
    void *instance = algorithm->create(self, (struct rb_sizing){1, 0, lowest + range - 1});
    int64_t removed = 0;
    for (int step = 0; step < STEPS; step++) {
        struct rb_operation op = {.verb = rb_random_below(&random, RB_VERBS),
                                  .key = lowest + rb_random_below(&random, range)};
        if (rb_this_structure.kind != RB_SET && op.verb == RB_ADD)
            op.value = rb_random_next(&random);
        struct rb_operation expected = op;
        model_apply(&model, &expected);
        rb_apply(rb_this_structure.kind, algorithm, self, instance, &op);
        assert_int_equal(op.ok, expected.ok);
        assert_int_equal(op.key, expected.key);
        assert_int_equal(op.value, expected.value);
        removed += op.ok && op.verb == RB_REMOVE;
    }

    assert_null(algorithm->walk(instance, collect, &walked));
    assert_int_equal(walked.size, model.size);
    for (size_t i = 0; i < model.size; i++) {
        assert_int_equal(walked.elements[i].key, model.elements[i].key);
        assert_int_equal(walked.elements[i].value, model.elements[i].value);
    }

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
