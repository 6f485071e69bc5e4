/* The ledger in one process. */
#include <fcntl.h>
#include <string.h>

#include "ledger_support.h"
#include "sync/random.h"

static void behaves_like_a_table_of_numbers(void **state)
{
    enum { WRITERS = 70 };
    struct world *world = *state;
    static uint64_t model[WRITERS][LEDGER_CATEGORIES];
    struct ledger_writer *writers[WRITERS] = {0};
    struct rb_random random = rb_random_seeded(1, 0);
    uint64_t total = 0;
    for (int step = 0; step < 5000; step++) {
        unsigned who = rb_random_below(&random, WRITERS), action = rb_random_below(&random, 20);
        enum ledger_category category = rb_random_below(&random, LEDGER_CATEGORIES);
        uint64_t bytes = rb_random_below(&random, 40) * MIB, *held = model[who];
        if (!writers[who]) {
            assert_ok(ledger_attach(world->ledger, who % 2, &writers[who]));
        } else if (action == 0) {
            assert_ok(ledger_detach(writers[who]));
            writers[who] = NULL;
            total -= held[0] + held[1] + held[2];
            memset(held, 0, sizeof *model);
        } else if (action < 12) {
            bool has_it = held[category] >= bytes;
            assert_int_equal(ledger_remove(writers[who], DEVICE, category, bytes),
                             has_it ? LEDGER_OK : LEDGER_UNDERFLOW);
            held[category] -= has_it * bytes;
            total -= has_it * bytes;
        } else {
            bool fits = action == 12 || total + bytes <= LIMIT;
            assert_int_equal(action == 12
                                 ? ledger_add(writers[who], DEVICE, category, bytes)
                                 : ledger_reserve(writers[who], DEVICE, category, bytes, LIMIT),
                             fits ? LEDGER_OK : LEDGER_OVER_LIMIT);
            held[category] += fits * bytes;
            total += fits * bytes;
        }
        assert_int_equal(sum_of(world).total, total);
        struct ledger_reading reading = {0};
        if (writers[who])
            assert_ok(ledger_read(world->ledger, ledger_slot_of(writers[who]), DEVICE, &reading));
        assert_memory_equal(reading.bytes, held, sizeof *model);
    }
}

static void a_refused_call_changes_nothing(void **state)
{
    struct world *world = *state;
    struct ledger_writer *writer = world->writer, *extra;
    struct ledger_reading reading;
    assert_ok(ledger_add(writer, DEVICE, LEDGER_DATA, 10));
    for (unsigned slot = 1; slot < LEDGER_SLOTS; slot++)
        assert_ok(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &extra));
    static struct ledger_region before;
    memcpy(&before, world->ledger->region, sizeof before);

    assert_int_equal(ledger_remove(writer, DEVICE, LEDGER_DATA, 11), LEDGER_UNDERFLOW);
    assert_int_equal(ledger_remove(writer, DEVICE, LEDGER_MODULE, 1), LEDGER_UNDERFLOW);
    assert_int_equal(ledger_add(writer, DEVICE, LEDGER_MODULE, UINT64_MAX), LEDGER_OVERFLOW);
    assert_int_equal(ledger_add(writer, LEDGER_DEVICES, LEDGER_DATA, 1), LEDGER_BAD_ARGUMENT);
    assert_int_equal(ledger_add(writer, DEVICE, LEDGER_CATEGORIES, 1), LEDGER_BAD_ARGUMENT);
    assert_int_equal(ledger_reserve(writer, 16, LEDGER_DATA, 1, LIMIT), LEDGER_BAD_ARGUMENT);
    assert_int_equal(ledger_reserve(writer, DEVICE, LEDGER_DATA, UINT64_MAX, LIMIT),
                     LEDGER_OVER_LIMIT);
    assert_int_equal(ledger_read(world->ledger, LEDGER_SLOTS, 0, &reading), LEDGER_BAD_ARGUMENT);
    assert_int_equal(ledger_sum(world->ledger, LEDGER_DEVICES, &reading), LEDGER_BAD_ARGUMENT);
    assert_int_equal(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &extra), LEDGER_FULL);
    assert_memory_equal(&before, world->ledger->region, sizeof before);
}

static void a_bad_file_is_named_and_left_alone(void **state)
{
    struct world *world = *state;
    static const struct {
        const char *start;
        off_t size;
        enum ledger_status status;
    } files[] = {
        {"", 0, LEDGER_TRUNCATED_FILE},
        {"RBLEDGER\1", 4096, LEDGER_TRUNCATED_FILE},
        {"my thesis", sizeof(struct ledger_region), LEDGER_FOREIGN_FILE},
        {"RBLEDGER\1", sizeof(struct ledger_region) + 1, LEDGER_FOREIGN_FILE},
        {"RBLEDGER\2", 100, LEDGER_NEWER_FILE},
    };
    for (size_t i = 0; i < RB_LENGTH(files); i++) {
        unlink(world->path);
        int file = open(world->path, O_RDWR | O_CREAT, 0600);
        assert_true(write(file, files[i].start, strlen(files[i].start)) >= 0);
        assert_int_equal(ftruncate(file, files[i].size), 0);
        struct ledger *ledger;
        assert_int_equal(ledger_open(world->path, NULL, &ledger), files[i].status);
        assert_int_equal(lseek(file, 0, SEEK_END), files[i].size);
        close(file);
    }
}

static void the_sequence_wraps_and_is_never_rewound(void **state)
{
    struct world *world = *state;
    _Atomic uint64_t *sequence = &world->writer->slot->sequence;
    *sequence = UINT64_MAX - 3;
    for (uint64_t i = 1; i <= 4; i++) {
        assert_ok(ledger_add(world->writer, DEVICE, LEDGER_DATA, 1));
        assert_int_equal(sum_of(world).total, i);
        assert_false(sum_of(world).best_effort);
    }
    assert_int_equal(*sequence, 4);
    assert_ok(ledger_detach(world->writer));
    assert_int_equal(ledger_add(world->writer, DEVICE, LEDGER_DATA, 1), LEDGER_NOT_YOURS);
    assert_ok(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &world->writer));
    assert_ptr_equal(&world->writer->slot->sequence, sequence);
    assert_int_equal(*sequence, 6);
}

struct intruder {
    struct ledger_writer *writer;
    enum ledger_status status;
};

static void *intrude(void *argument)
{
    struct intruder *intruder = argument;
    intruder->status = ledger_add(intruder->writer, DEVICE, LEDGER_DATA, 1);
    return NULL;
}

/* The second thread arrives while the first is in the middle of a write. */
static void two_threads_never_write_one_slot_at_once(void **state)
{
    struct world *world = *state;
    struct ledger_writer *shared;
    assert_ok(ledger_attach(world->ledger, LEDGER_ANY_THREAD, &shared));
    for (int is_shared = 0; is_shared < 2; is_shared++) {
        struct intruder intruder = {is_shared ? shared : world->writer, LEDGER_BUSY};
        struct ledger_slot *slot = intruder.writer->slot;
        pthread_t thread;
        assert_true(ledger_enter(intruder.writer));
        uint64_t odd = seqlock_begin_write(&slot->sequence);
        pthread_create(&thread, NULL, intrude, &intruder);
        /* It gets ample time to go wrong; the test is right however long it takes. */
        usleep(20000);
        assert_int_equal(slot->sequence, odd);
        seqlock_end_write(&slot->sequence, odd);
        ledger_leave(intruder.writer, LEDGER_OK);
        pthread_join(thread, NULL);
        assert_int_equal(intruder.status, is_shared ? LEDGER_OK : LEDGER_NOT_YOURS);
    }
    assert_int_equal(sum_of(world).total, 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(behaves_like_a_table_of_numbers),
        TEST(a_refused_call_changes_nothing),
        TEST(a_bad_file_is_named_and_left_alone),
        TEST(the_sequence_wraps_and_is_never_rewound),
        TEST(two_threads_never_write_one_slot_at_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
