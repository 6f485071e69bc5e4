/* The ledger when its process forks, cancels a thread or gives up its rights, and after a power
 * cut. */
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "ledger_support.h"

#define NOBODY 65534

static enum ledger_status reserve(struct ledger_writer *writer, uint64_t mib)
{
    return ledger_reserve(writer, DEVICE, LEDGER_DATA, mib * MIB, LIMIT);
}

static struct ledger_writer *attach_in_child(struct ledger *ledger, enum ledger_sharing sharing)
{
    struct ledger_writer *writer;
    child_needs(ledger_attach(ledger, sharing, &writer) == LEDGER_OK);
    return writer;
}

static bool every_call_is_refused(struct ledger_writer *writer)
{
    struct ledger_reading sum;
    return ledger_add(writer, DEVICE, LEDGER_DATA, 1) == LEDGER_NOT_YOURS &&
           ledger_remove(writer, DEVICE, LEDGER_DATA, 1) == LEDGER_NOT_YOURS &&
           reserve(writer, 1) == LEDGER_NOT_YOURS &&
           ledger_sum_between_reservations(writer, DEVICE, &sum) == LEDGER_NOT_YOURS &&
           ledger_detach(writer) == LEDGER_NOT_YOURS;
}

static void a_parents_writer_stays_refused_when_the_child_has_its_slot(void **state)
{
    struct world *world = *state;
    for (unsigned variant = 0; variant < 4; variant++) {
        enum ledger_sharing sharing = variant % 2;
        bool detaches_first = variant / 2;
        struct ledger_writer *parents;
        assert_ok(ledger_attach(world->ledger, sharing, &parents));
        if (detaches_first)
            assert_ok(ledger_detach(parents));
        pid_t child = start_child();
        if (child == 0) {
            raise(SIGSTOP);
            struct ledger_writer *own = attach_in_child(world->ledger, sharing);
            child_needs(ledger_slot_of(own) == 1 && reserve(own, 600) == LEDGER_OK);
            child_needs(every_call_is_refused(parents));
            raise(SIGSTOP);
            ledger_close(world->ledger);
            _exit(0);
        }
        assert_int_equal(await_child(child), 128 + SIGSTOP);
        if (!detaches_first)
            assert_ok(ledger_detach(parents));
        kill(child, SIGCONT);
        assert_int_equal(await_child(child), 128 + SIGSTOP);
        assert_int_equal(reserve(world->writer, 600), LEDGER_OVER_LIMIT);
        kill(child, SIGCONT);
        assert_int_equal(await_child(child), 0);
    }
}

/* A cancelled thread leaves its frames marked in AddressSanitizer's map, which then trips over them
 * itself as it takes down the thread's signal stack. So it is to have none. */
const char *__asan_default_options(void)
{
    return "use_sigaltstack=0";
}

/* A thread cancels itself first, so it ends at the first point at which it can. */
static void *reserve_cancelled(void *writer)
{
    pthread_cancel(pthread_self());
    reserve(writer, 1);
    return NULL;
}

static void *sum_cancelled(void *writer)
{
    static struct ledger_reading sum;
    pthread_cancel(pthread_self());
    ledger_sum_between_reservations(writer, DEVICE, &sum);
    return NULL;
}

static void *result_of_thread(void *(*body)(void *), void *argument)
{
    pthread_t thread;
    void *result;
    assert_int_equal(pthread_create(&thread, NULL, body, argument), 0);
    assert_int_equal(pthread_join(thread, &result), 0);
    return result;
}

static void a_cancelled_wait_leaves_a_shared_writer_usable(void **state)
{
    struct world *world = *state;
    void *(*const waits[])(void *) = {reserve_cancelled, sum_cancelled};
    _Atomic uint32_t *holder = &world->ledger->region->locks[DEVICE].holder;
    struct ledger_writer *shared;
    assert_ok(ledger_attach(world->ledger, LEDGER_ANY_THREAD, &shared));
    for (size_t i = 0; i < RB_LENGTH(waits); i++) {
        *holder = ledger_slot_of(world->writer) + 1;
        assert_ptr_equal(result_of_thread(waits[i], shared), PTHREAD_CANCELED);
        *holder = 0;
        assert_int_equal(pthread_mutex_trylock(&shared->mutex), 0);
        pthread_mutex_unlock(&shared->mutex);
        assert_ok(reserve(shared, 512));
    }
    assert_int_equal(sum_of(world).total, LIMIT);
}

static void *use_cancelled(void *path)
{
    static struct ledger *ledger;
    static struct ledger_writer *writer;
    pthread_cancel(pthread_self());
    if (ledger_open(path, NULL, &ledger) || ledger_attach(ledger, LEDGER_ANY_THREAD, &writer) ||
        reserve(writer, 1) || ledger_recover(ledger, NULL) || ledger_detach(writer))
        return NULL;
    ledger_close(ledger);
    return path;
}

static void no_other_call_is_cancelled_half_way(void **state)
{
    struct world *world = *state;
    unlink(world->path);
    assert_ptr_equal(result_of_thread(use_cancelled, world->path), world->path);
}

/* Afterwards the file can be opened for reading only, whoever runs the tests. */
static void give_up_rights(struct world *world)
{
    child_needs(chmod(world->folder, 0755) == 0);
    child_needs(chmod(world->path, 0444) == 0);
    child_needs(geteuid() != 0 || setuid(NOBODY) == 0);
    child_needs(open(world->path, O_RDWR) < 0);
}

/* Goes on in a child, which becomes the test's own when its parent has gone. */
static void become_a_daemon(void)
{
    pid_t child = fork();
    child_needs(child >= 0);
    if (child > 0)
        _exit(0);
}

/* Waits until some descendant stops, and returns it. Those that end must do so with 0. */
static pid_t await_stopped_descendant(void)
{
    for (;;) {
        int status;
        pid_t descendant = waitpid(-1, &status, WUNTRACED);
        assert_true(descendant > 0);
        if (WIFSTOPPED(status))
            return descendant;
        assert_int_equal(status, 0);
    }
}

/* As the first release asks whether a slot's owner is alive, and so as every release must. */
static bool byte_is_locked(const char *path, unsigned slot)
{
    struct flock lock = {.l_type = F_RDLCK, .l_start = slot, .l_len = 1};
    int file = open(path, O_RDONLY);
    assert_int_equal(fcntl(file, F_OFD_GETLK, &lock), 0);
    close(file);
    return lock.l_type != F_UNLCK;
}

/* The holder has slot 1 and 600 MiB for just as long as it lives. */
static void assert_holds_until_killed(struct world *world)
{
    pid_t holder = await_stopped_descendant();
    enum ledger_status beside_it = reserve(world->writer, 600);
    bool was_locked = byte_is_locked(world->path, 1);
    kill_child(holder);
    while (wait(NULL) > 0)
        continue;
    assert_int_equal(beside_it, LEDGER_OVER_LIMIT);
    assert_true(was_locked);
    assert_ok(reserve(world->writer, 600));
    assert_ok(ledger_remove(world->writer, DEVICE, LEDGER_DATA, 600 * MIB));
    assert_int_equal(chmod(world->path, 0644), 0);
}

static void attaching_needs_no_rights_that_opening_had(void **state)
{
    static const char *const orders[] = {"d", "fd", "df", "dff"}; /* to drop them, and to fork */
    struct world *world = *state;
    for (size_t i = 0; i < RB_LENGTH(orders); i++) {
        if (start_child() == 0) {
            struct ledger *ledger;
            child_needs(ledger_open(world->path, NULL, &ledger) == LEDGER_OK);
            for (const char *step = orders[i]; *step; step++)
                *step == 'd' ? give_up_rights(world) : become_a_daemon();
            child_needs(reserve(attach_in_child(ledger, LEDGER_THIS_THREAD), 600) == LEDGER_OK);
            raise(SIGSTOP);
            _exit(1);
        }
        assert_holds_until_killed(world);
    }
}

/* Such a child has only the locks that go with a process, which any close() would drop. */
static void a_child_without_rights_may_have_several_handles(void **state)
{
    struct world *world = *state;
    if (start_child() == 0) {
        struct ledger *other;
        unsigned count;
        child_needs(ledger_open(world->path, NULL, &other) == LEDGER_OK);
        give_up_rights(world);
        become_a_daemon();
        child_needs(reserve(attach_in_child(world->ledger, LEDGER_THIS_THREAD), 600) == LEDGER_OK);
        child_needs(ledger_recover(other, &count) == LEDGER_OK && count == 0);
        child_needs(ledger_slot_of(attach_in_child(other, LEDGER_THIS_THREAD)) == 2);
        ledger_close(other);
        int first_free = dup(STDERR_FILENO);
        close(first_free);
        for (int i = 0; i < 20; i++) {
            child_needs(
                !ledger_open(world->path, &(struct ledger_options){.read_only = 1}, &other));
            ledger_close(other);
        }
        child_needs(dup(STDERR_FILENO) < first_free + 10);
        raise(SIGSTOP);
        _exit(1);
    }
    assert_holds_until_killed(world);
}

/* After a power cut, the page of a slot may be older than the page that says it is free. */
static void a_free_slot_passes_nothing_on(void **state)
{
    struct world *world = *state;
    struct ledger_region *region = world->ledger->region;
    struct ledger_slot *slot = &region->slots[1];
    struct usage *last = &slot->devices[LEDGER_DEVICES - 1];
    _Atomic uint64_t *const words[] = {&slot->devices[0].bytes[LEDGER_CONTEXT], &last->total,
                                       &last->bytes[LEDGER_DATA], &slot->sequence};
    for (size_t i = 0; i < RB_LENGTH(words); i++) {
        *words[i] += 1001;
        region->locks[DEVICE].holder = 2;
        struct ledger_writer *writer;
        for (unsigned read = 0; read < 2 * LEDGER_DEVICES; read++) {
            struct ledger_reading reading;
            if (read == LEDGER_DEVICES)
                assert_ok(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &writer));
            assert_ok(ledger_read(world->ledger, 1, read % LEDGER_DEVICES, &reading));
            assert_int_equal(reading.total + sum_of_categories(&reading) + reading.retries, 0);
        }
        assert_ptr_equal(writer->slot, slot);
        assert_ok(reserve(writer, 1024));
        assert_ok(ledger_detach(writer));
    }
}

static void a_free_slot_keeps_no_lock(void **state)
{
    struct world *world = *state;
    _Atomic uint32_t *holder = &world->ledger->region->locks[DEVICE].holder;
    *holder = LEDGER_SLOTS;
    assert_ok(reserve(world->writer, 1));

    unsigned count;
    *holder = LEDGER_SLOTS;
    assert_ok(ledger_recover(world->ledger, &count));
    assert_int_equal(count + *holder, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(a_parents_writer_stays_refused_when_the_child_has_its_slot),
        TEST(attaching_needs_no_rights_that_opening_had),
        TEST(a_child_without_rights_may_have_several_handles),
        TEST(a_free_slot_passes_nothing_on),
        TEST(a_free_slot_keeps_no_lock),
        TEST(a_cancelled_wait_leaves_a_shared_writer_usable),
        TEST(no_other_call_is_cancelled_half_way),
    };
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    return cmocka_run_group_tests(tests, NULL, NULL);
}
