/* Seeded random operations on one thread, against a plain array. It is linked with each structure
 * and scheme, and runs every algorithm. */
enum { SEEDS = 12, STEPS = 1500, TIDE_STEPS = 24000, TIDE_RANGE = 3000 };
#define MODEL_CAPACITY TIDE_RANGE

#include "harness/state/run.h"
#include "model.h"
#include "support.h"
#include "sync/random.h"

struct trial {
    const struct rb_algorithm *algorithm;
    struct rb_random random;
    struct rb_domain *domain;
    struct rb_thread *self;
    void *instance;
    rb_key lowest;
    uint32_t range;
    int64_t removed;
};

static struct model model, seen;
static size_t most_wanted; /* by collect() */

static bool collect(void *context, rb_key key, uint64_t value)
{
    (void)context;
    seen.elements[seen.size++] = (struct rb_element){key, value};
    return seen.size < most_wanted;
}

static struct trial begin(const struct rb_algorithm *algorithm, uint64_t seed, uint32_t range)
{
    bool is_queue = rb_this_structure.kind == RB_QUEUE; /* Its keys are its producers. */
    struct trial trial = {.algorithm = algorithm,
                          .random = rb_random_seeded(seed, 0),
                          .lowest = is_queue || seed % 2 ? 1 : RB_KEY_MAX - range + 1,
                          .range = range};
    model.size = 0;
    trial.domain = rb_domain_create(
        rb_program.scheme, (struct rb_domain_config){.node = algorithm->node, .threads = 1});
    trial.self = rb_attach(trial.domain);
    trial.instance =
        algorithm->create(trial.self, (struct rb_sizing){.threads = 1,
                                                         .initial = seed % 3 ? 1 : 0,
                                                         .range = trial.lowest + range - 1,
                                                         .producers = range});
    return trial;
}

static rb_key any_key(struct trial *trial)
{
    return trial->lowest + rb_random_below(&trial->random, trial->range);
}

static void perform(struct trial *trial, enum rb_verb verb, rb_key key)
{
    struct rb_operation op = {.verb = verb, .key = key};
    if (rb_this_structure.kind != RB_SET && verb == RB_ADD)
        op.value = rb_random_next(&trial->random);
    struct rb_operation expected = op;
    model_apply(rb_this_structure.kind, &model, &expected);
    rb_apply(rb_this_structure.kind, trial->algorithm, trial->self, trial->instance, &op);
    assert_int_equal(op.ok, expected.ok);
    assert_int_equal(op.key, expected.key);
    assert_int_equal(op.value, expected.value);
    trial->removed += op.ok && verb == RB_REMOVE;
}

/* The range may be empty, and the visitor may stop it early. */
static void scan(struct trial *trial)
{
    rb_key low = any_key(trial), high = any_key(trial);
    most_wanted = 1 + rb_random_below(&trial->random, trial->range);
    seen.size = 0;
    trial->algorithm->scan(trial->self, trial->instance, low, high, collect, NULL);
    size_t count = 0;
    for (size_t i = 0; i < model.size && count < most_wanted; i++)
        if (low <= model.elements[i].key && model.elements[i].key <= high)
            assert_int_equal(seen.elements[count++].key, model.elements[i].key);
    assert_int_equal(seen.size, count);
}

static void walk(struct trial *trial)
{
    seen.size = 0;
    most_wanted = MODEL_CAPACITY;
    assert_null(trial->algorithm->walk(trial->instance, collect, NULL));
    assert_true(model_equal(&seen, &model));
}

static void end(struct trial *trial)
{
    walk(trial);
    trial->algorithm->destroy(trial->self, trial->instance);
    rb_drain(trial->self);
    rb_detach(trial->self);
    struct rb_totals totals = rb_domain_totals(trial->domain);
    assert_int_equal(totals.allocated - totals.freed, totals.garbage);
    assert_int_equal(totals.bytes, totals.garbage_bytes);
    if (!rb_program.scheme->leaks)
        assert_int_equal(totals.garbage | totals.garbage_bytes, 0);
    else if (!trial->algorithm->node.of)
        assert_int_equal(totals.garbage, trial->removed);
    else
        assert_true(totals.garbage_bytes >= 8 * totals.garbage);
    rb_domain_destroy(trial->domain);
}

static void compare_with_model(const struct rb_algorithm *algorithm, uint64_t seed)
{
    struct trial trial =
        begin(algorithm, seed, seed <= 5 ? (uint32_t)seed : 1 + (uint32_t)(rb_mix(seed) % 100));
    for (int step = 0; step < STEPS; step++) {
        enum rb_verb verb = rb_random_below(&trial.random, RB_VERBS);
        bool of_anyone = rb_this_structure.kind == RB_QUEUE && verb == RB_READ &&
                         (step % 2 || !rb_this_structure.front_by_producer);
        perform(&trial, verb, of_anyone ? 0 : any_key(&trial));
        if (algorithm->scan && step % 16 == 0)
            scan(&trial);
    }
    end(&trial);
}

static void behaves_like_the_model(void **state)
{
    (void)state;
    for (size_t i = 0; i < RB_MAX_ALGORITHMS && rb_this_structure.algorithms[i].name; i++)
        for (uint64_t seed = 1; seed <= SEEDS; seed++)
            compare_with_model(&rb_this_structure.algorithms[i], seed);
}

static int64_t nodes_in_use(const struct trial *trial)
{
    struct rb_totals totals = rb_domain_totals(trial->domain);
    return totals.allocated - totals.freed - totals.garbage;
}

/* Fills the set and empties it again, so that trees gain and lose levels and tables are replaced.
 */
static void follow_a_tide(const struct rb_algorithm *algorithm, uint64_t seed)
{
    struct trial trial = begin(algorithm, seed, TIDE_RANGE);
    int64_t when_empty = nodes_in_use(&trial);
    for (int step = 0; step < TIDE_STEPS; step++) {
        bool with_the_tide = rb_random_below(&trial.random, 8) != 0;
        bool rising = step < TIDE_STEPS / 2;
        perform(&trial, rising == with_the_tide ? RB_ADD : RB_REMOVE, any_key(&trial));
        if (step % 2000 == 0)
            walk(&trial);
        if (algorithm->scan && step % 500 == 0)
            scan(&trial);
    }
    while (model.size > 0)
        perform(&trial, RB_REMOVE, model.elements[model.size - 1].key);
    assert_int_equal(nodes_in_use(&trial), when_empty);
    end(&trial);
}

static void grows_and_shrinks_like_the_model(void **state)
{
    (void)state;
    for (size_t i = 0; i < RB_MAX_ALGORITHMS && rb_this_structure.algorithms[i].name; i++)
        if (rb_this_structure.algorithms[i].node.of)
            follow_a_tide(&rb_this_structure.algorithms[i], 1 + i);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(behaves_like_the_model),
                                       cmocka_unit_test(grows_and_shrinks_like_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
