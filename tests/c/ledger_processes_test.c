/* The ledger between processes that race, stop and die. */
#include "ledger_support.h"
#include "sync/fail.h"
#include "sync/random.h"
#include "sync/sanitizer.h"

enum stop_point { AFTER_RESERVING, MID_WRITE, MID_RESERVE };

/* A child that has 600 MiB, or half of a write of them, and is stopped. */
static pid_t stopped_child(struct world *world, enum stop_point point)
{
    pid_t child = start_child();
    if (child > 0) {
        assert_int_equal(await_child(child), 128 + SIGSTOP);
        return child;
    }
    struct ledger_writer *writer;
    child_needs(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &writer) == LEDGER_OK);
    if (point == MID_RESERVE)
        world->ledger->region->locks[DEVICE].holder = ledger_slot_of(writer) + 1;
    if (point == AFTER_RESERVING) {
        child_needs(ledger_reserve(writer, DEVICE, LEDGER_DATA, 600 * MIB, LIMIT) == LEDGER_OK);
    } else {
        seqlock_begin_write(&writer->slot->sequence);
        writer->slot->devices[DEVICE].bytes[LEDGER_DATA] = 600 * MIB;
    }
    raise(SIGSTOP);
    _exit(1);
}

static enum ledger_status reserve(struct world *world, uint64_t mib)
{
    return ledger_reserve(world->writer, DEVICE, LEDGER_DATA, mib * MIB, LIMIT);
}

static void a_write_left_half_done_is_flagged_counted_and_charged(void **state)
{
    struct world *world = *state;
    pid_t child = stopped_child(world, MID_WRITE);
    struct ledger_reading sum = sum_of(world);
    assert_true(sum.best_effort);
    assert_int_equal(sum.retries, 100);
    assert_int_equal(sum.total, 600 * MIB);
    assert_int_equal(ledger_best_effort_reads(world->ledger), 1);
    assert_int_equal(reserve(world, 600), LEDGER_OVER_LIMIT);
    assert_ok(reserve(world, 24));

    kill_child(child);
    assert_true(sum_of(world).best_effort);
    assert_ok(reserve(world, 1000));
    assert_false(sum_of(world).best_effort);
    assert_int_equal(world->ledger->region->slots[1].sequence, 2);
}

static void a_stopped_holder_keeps_the_lock_and_a_dead_one_loses_it(void **state)
{
    struct world *world = *state;
    pid_t child = stopped_child(world, MID_RESERVE);
    assert_int_equal(reserve(world, 1), LEDGER_BUSY);
    assert_ok(ledger_reserve(world->writer, DEVICE + 1, LEDGER_DATA, 1, LIMIT));
    kill_child(child);
    assert_ok(reserve(world, 1024));
}

static void liveness_does_not_go_by_the_pid(void **state)
{
    struct world *world = *state;
    pid_t child = stopped_child(world, AFTER_RESERVING);
    unsigned count = 9;
    struct ledger_owner owner;
    world->ledger->region->slots[1].pid = INT32_MAX; /* as if in another pid namespace */
    assert_ok(ledger_recover(world->ledger, &count));
    assert_int_equal(count, 0);
    assert_int_equal(reserve(world, 600), LEDGER_OVER_LIMIT);

    kill_child(child);
    world->ledger->region->slots[1].pid = getpid(); /* as if the pid were reused */
    assert_ok(ledger_owner(world->ledger, 1, &owner));
    assert_true(owner.in_use && !owner.alive);
    assert_ok(ledger_recover(world->ledger, &count));
    assert_int_equal(count, 1);
    assert_int_equal(sum_of(world).total, 0);
}

static void a_forked_child_neither_writes_nor_frees_its_parents_slot(void **state)
{
    struct world *world = *state;
    assert_ok(reserve(world, 600));
    pid_t child = start_child();
    if (child == 0) {
        unsigned count;
        child_needs(ledger_add(world->writer, DEVICE, LEDGER_DATA, 1) == LEDGER_NOT_YOURS);
        child_needs(ledger_detach(world->writer) == LEDGER_NOT_YOURS);
        child_needs(ledger_recover(world->ledger, &count) == LEDGER_OK && count == 0);
        ledger_close(world->ledger);
        _exit(0);
    }
    assert_int_equal(await_child(child), 0);
    assert_int_equal(sum_of(world).total, 600 * MIB);
}

static void a_surviving_child_does_not_keep_its_parent_alive(void **state)
{
    struct world *world = *state;
    int started[2], release[2];
    char byte = 0;
    assert_int_equal(pipe(started) | pipe(release), 0);
    pid_t parent = start_child();
    if (parent == 0) {
        child_needs(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &world->writer) == LEDGER_OK);
        child_needs(reserve(world, 600) == LEDGER_OK);
        close(release[1]);
        if (fork() == 0)
            child_needs(write(started[1], &byte, 1) == 1 && read(release[0], &byte, 1) == 0);
        _exit(0);
    }
    assert_int_equal(await_child(parent), 0);
    assert_int_equal(read(started[0], &byte, 1), 1);
    assert_ok(reserve(world, 1024));
    close(release[1]);
}

/* All of them make the file, and ask for 600 MiB of 1024, at the same moment. */
static void of_racing_creators_exactly_one_gets_the_memory(void **state)
{
    enum { RACERS = 6 };
    struct world *world = *state;
    for (int round = 0; round < 15; round++) {
        int gate[2], granted = 0;
        pid_t racers[RACERS];
        unlink(world->path);
        assert_int_equal(pipe(gate), 0);
        for (int i = 0; i < RACERS; i++) {
            if ((racers[i] = start_child()) > 0)
                continue;
            close(gate[1]);
            child_needs(read(gate[0], &(char){0}, 1) == 0);
            child_needs(!ledger_open(world->path, &(struct ledger_options){.wait_ms = 60000},
                                     &world->ledger));
            child_needs(!ledger_attach(world->ledger, LEDGER_THIS_THREAD, &world->writer));
            enum ledger_status status = reserve(world, 600);
            raise(SIGSTOP);
            _exit((int)status);
        }
        close(gate[0]);
        close(gate[1]);
        for (int i = 0; i < RACERS; i++)
            assert_int_equal(await_child(racers[i]), 128 + SIGSTOP);
        for (int i = 0; i < RACERS; i++) {
            kill(racers[i], SIGCONT);
            int status = await_child(racers[i]);
            assert_in_range(status, LEDGER_OK, LEDGER_OVER_LIMIT);
            granted += status == LEDGER_OK;
        }
        assert_int_equal(granted, 1);
    }
}

/* Apart from the ledger, each writer has a bit that is set only while it holds a reservation. */
struct witness {
    _Atomic unsigned holding, grants;
    atomic_bool wrong;
};

static _Noreturn void reserve_for_ever(struct world *world, struct witness *witness, unsigned me)
{
    child_needs(!ledger_attach(world->ledger, LEDGER_THIS_THREAD, &world->writer));
    for (;;) {
        if (reserve(world, 512) == LEDGER_OK) {
            witness->grants++;
            if (__builtin_popcount(atomic_fetch_or(&witness->holding, 1U << me)) >= 2)
                witness->wrong = true;
            for (int i = 0; i < 50; i++)
                child_needs(!ledger_add(world->writer, 0, LEDGER_MODULE, 7) &&
                            !ledger_remove(world->writer, 0, LEDGER_MODULE, 7));
            atomic_fetch_and(&witness->holding, ~(1U << me));
            child_needs(!ledger_remove(world->writer, DEVICE, LEDGER_DATA, 512 * MIB));
        }
        sched_yield();
    }
}

static void a_thousand_kills_lose_nothing(void **state)
{
    /* ThreadSanitizer is slow to fork, and sees no race between processes. */
    enum { WRITERS = 4, KILLS = RB_THREAD_SANITIZER ? 100 : 1000 };
    struct world *world = *state;
    struct witness *witness = rb_map_shared(sizeof *witness);
    struct rb_random random = rb_random_seeded(1, 0);
    pid_t writers[WRITERS] = {0};
    for (unsigned turn = 0; turn < KILLS + WRITERS; turn++) {
        unsigned victim = turn % WRITERS;
        if (writers[victim]) {
            /* It is frozen first, so that its bit is gone before anyone can recover its bytes. */
            usleep(rb_random_below(&random, 500));
            kill(writers[victim], SIGSTOP);
            assert_int_equal(await_child(writers[victim]), 128 + SIGSTOP);
            atomic_fetch_and(&witness->holding, ~(1U << victim));
            kill_child(writers[victim]);
        }
        if (turn < KILLS && (writers[victim] = start_child()) == 0)
            reserve_for_ever(world, witness, victim);
        for (unsigned device = 0; device <= DEVICE; device += DEVICE) {
            struct ledger_reading sum;
            assert_ok(ledger_sum(world->ledger, device, &sum));
            assert_true(sum.best_effort || sum.total == sum_of_categories(&sum));
        }
    }
    assert_false(witness->wrong);
    assert_true(witness->grants > 0);
    assert_ok(ledger_recover(world->ledger, NULL));
    assert_int_equal(sum_of(world).total, 0);
    assert_false(sum_of(world).best_effort);
    assert_ok(reserve(world, 1024));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_write_left_half_done_is_flagged_counted_and_charged),
        TEST(a_stopped_holder_keeps_the_lock_and_a_dead_one_loses_it),
        TEST(liveness_does_not_go_by_the_pid),
        TEST(a_forked_child_neither_writes_nor_frees_its_parents_slot),
        TEST(a_surviving_child_does_not_keep_its_parent_alive),
        TEST(of_racing_creators_exactly_one_gets_the_memory),
        TEST(a_thousand_kills_lose_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
