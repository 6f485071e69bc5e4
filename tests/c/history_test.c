/* The history checkers, against trying every order of small random histories. */
#include <stdlib.h>
#include <string.h>

#include "check/linearizability.h"
#include "model.h"
#include "support.h"
#include "sync/random.h"

enum { MAX_EVENTS = 8, RANGE = 2, TRIALS = 15000 };

struct trial {
    enum rb_kind kind;
    size_t count;
    struct rb_event events[MAX_EVENTS];
    struct model before, after;
};

static bool some_order_fits(const struct trial *trial, const struct model *model, unsigned placed)
{
    if (placed + 1 == 1U << trial->count)
        return model_equal(model, &trial->after);
    for (size_t i = 0; i < trial->count; i++) {
        bool eligible = !(placed >> i & 1);
        for (size_t j = 0; j < trial->count; j++)
            eligible &= placed >> j & 1 || trial->events[j].ret > trial->events[i].call;
        if (!eligible)
            continue;
        struct model next = *model;
        struct rb_operation seen = trial->events[i].op, op = seen;
        model_apply(trial->kind, &next, &op);
        if (op.ok == seen.ok && op.key == seen.key && op.value == seen.value &&
            some_order_fits(trial, &next, placed | 1U << i))
            return true;
    }
    return false;
}

static struct rb_operation random_operation(enum rb_kind kind, struct rb_random *random,
                                            enum rb_verb verb, uint64_t value)
{
    bool any_key = kind == RB_QUEUE && verb == RB_READ && rb_random_below(random, 2);
    return (struct rb_operation){.verb = verb,
                                 .key = any_key ? 0 : 1 + rb_random_below(random, RANGE),
                                 .value = kind != RB_SET && verb == RB_ADD ? value : 0};
}

/* Runs the operations in order, and gives each an interval that lies near its turn. One that
 * misses its turn, or whose result is then changed, may or may not break the history. */
static void invent(struct trial *trial, struct rb_random *random)
{
    uint64_t value = 0;
    for (uint32_t i = rb_random_below(random, 4); i > 0; i--) {
        struct rb_operation op = random_operation(trial->kind, random, RB_ADD, ++value);
        model_apply(trial->kind, &trial->before, &op);
    }
    trial->after = trial->before;
    trial->count = 1 + rb_random_below(random, MAX_EVENTS);
    for (size_t i = 0; i < trial->count; i++) {
        struct rb_event *event = &trial->events[i];
        event->op = random_operation(trial->kind, random, rb_random_below(random, 3), ++value);
        model_apply(trial->kind, &trial->after, &event->op);
        uint64_t call = 2 * i + rb_random_below(random, 12);
        event->call = 2 * (MAX_EVENTS * call + i);
        event->ret = 2 * (MAX_EVENTS * (call + rb_random_below(random, 8)) + i) + 1;
    }
    struct rb_operation *victim =
        &trial->events[rb_random_below(random, (uint32_t)trial->count)].op;
    if (rb_random_below(random, 4) == 0 && (trial->kind == RB_SET || victim->verb != RB_ADD))
        victim->ok = !victim->ok;
}

static void agrees_with_brute_force(enum rb_kind kind)
{
    struct rb_random random = rb_random_seeded(1, kind);
    FILE *out = fopen("/dev/null", "w");
    int linearizable = 0;
    for (int i = 0; i < TRIALS; i++) {
        struct trial trial = {.kind = kind};
        invent(&trial, &random);
        bool expected = some_order_fits(&trial, &trial.before, 0);
        struct rb_contents before = {trial.before.size, 0, trial.before.elements};
        struct rb_contents after = {trial.after.size, 0, trial.after.elements};
        struct rb_history history = {kind, trial.events, trial.count, &before, &after, NULL};
        assert_int_equal(rb_check_history(&history, UINT64_MAX, out),
                         expected ? RB_LINEARIZABLE : RB_NOT_LINEARIZABLE);
        linearizable += expected;
    }
    fclose(out);
    assert_in_range(linearizable, TRIALS / 5, TRIALS * 4 / 5);
}

static void every_kind_agrees_with_brute_force(void **state)
{
    (void)state;
    agrees_with_brute_force(RB_SET);
    agrees_with_brute_force(RB_STACK);
    agrees_with_brute_force(RB_QUEUE);
}

/* The same history, with a lookup of each key in place of the scan that is its last event. */
static struct trial with_lookups(struct trial trial)
{
    struct rb_event event = trial.events[--trial.count];
    const struct rb_scan *scan = event.scan;
    event.scan = NULL;
    for (rb_key key = scan->low; key <= scan->high; key++) {
        event.op = (struct rb_operation){.verb = RB_READ, .key = key};
        for (size_t i = 0; i < scan->count; i++)
            event.op.ok |= scan->keys[i] == key;
        trial.events[trial.count++] = event;
    }
    return trial;
}

static void a_scan_is_a_lookup_of_each_key(void **state)
{
    (void)state;
    struct rb_random random = rb_random_seeded(2, 0);
    FILE *out = fopen("/dev/null", "w");
    int tried = 0, linearizable = 0;
    while (tried < TRIALS / 3) {
        struct trial trial = {.kind = RB_SET};
        invent(&trial, &random);
        if (trial.count + RANGE > MAX_EVENTS)
            continue;
        /* It may reach one key that nothing else touches. */
        rb_key keys[RANGE + 1], low = 1 + rb_random_below(&random, RANGE + 1);
        struct rb_scan scan = {.low = low, .keys = keys};
        scan.high = low + rb_random_below(&random, RANGE + 2 - low);
        for (rb_key key = low; key <= scan.high; key++)
            if (rb_random_below(&random, 2))
                keys[scan.count++] = key;
        struct rb_event *last = &trial.events[trial.count - 1];
        last->op = (struct rb_operation){.verb = RB_READ, .key = low, .value = scan.high};
        last->scan = &scan;

        struct trial plain = with_lookups(trial);
        bool expected = some_order_fits(&plain, &plain.before, 0);
        struct rb_contents before = {trial.before.size, 0, trial.before.elements};
        struct rb_contents after = {trial.after.size, 0, trial.after.elements};
        struct rb_history history = {RB_SET, trial.events, trial.count, &before, &after, NULL};
        assert_int_equal(rb_check_history(&history, 0, out),
                         expected ? RB_LINEARIZABLE : RB_NOT_LINEARIZABLE);
        tried++;
        linearizable += expected;
    }
    fclose(out);
    assert_in_range(linearizable, tried / 10, tried * 4 / 5);
}

static void a_pop_out_of_order_is_explained(void **state)
{
    (void)state;
    struct rb_event events[] = {{{RB_ADD, true, 1, 11}, 1, 2, 0, NULL},
                                {{RB_ADD, true, 1, 12}, 3, 4, 1, NULL},
                                {{RB_REMOVE, true, 1, 11}, 5, 6, 0, NULL}};
    struct rb_contents before = {0}, after = {1, 1, &(struct rb_element){1, 12}};
    struct rb_history history = {RB_STACK, events, 3, &before, &after, NULL};
    char text[1000] = "";
    FILE *out = fmemopen(text, sizeof text - 1, "w");
    assert_int_equal(rb_check_history(&history, 100, out), RB_NOT_LINEARIZABLE);
    fclose(out);
    assert_non_null(strstr(text, "pop() -> 11   <-- cannot be explained"));
    assert_non_null(strstr(text, "would be 12 (key 1), 11 (key 1)"));

    history.kind = RB_QUEUE;
    assert_int_equal(rb_check_history(&history, 100, NULL), RB_LINEARIZABLE);
    assert_int_equal(rb_check_history(&history, 2, NULL), RB_UNDECIDED);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_kind_agrees_with_brute_force),
        cmocka_unit_test(a_scan_is_a_lookup_of_each_key),
        cmocka_unit_test(a_pop_out_of_order_is_explained),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
