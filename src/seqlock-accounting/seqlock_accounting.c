/* The ledger as a benchmark, beside the protocols that it could have used. The ledger's source is
 * included so that it is inlined, as the others are. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "seqlock-accounting/read_steps.h" /* first: it gives seqlock.h its probe */

#include "seqlock-accounting/ledger/accounts.c"
#include "seqlock-accounting/ledger/slots.c"
#include "seqlock-accounting/protocols.h"
#include "sync/os.h"

struct books {
    struct ledger *ledger;
    unsigned count;
    struct ledger_writer *writers[];
};

static void insist(enum ledger_status status)
{
    if (status != LEDGER_OK)
        rb_fail(RB_EXIT_RESOURCE, "cannot set up the ledger: %s",
                status == LEDGER_SYSTEM_ERROR ? strerror(errno) : ledger_explain(status));
}

static void books_open(void *instance, unsigned account)
{
    struct books *books = instance;
    insist(ledger_attach(books->ledger, LEDGER_THIS_THREAD, &books->writers[account]));
}

/* The file has no name once it is open, so even a killed run leaves nothing behind. */
static void *books_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self;
    unsigned count = account_count(sizing);
    struct books *books = rb_zalloc(sizeof *books + count * sizeof(struct ledger_writer *));
    books->count = count;
    char path[4096];
    snprintf(path, sizeof path, "%s/reclaimbench-%d-%llx.ledger",
             getenv("TMPDIR") ? getenv("TMPDIR") : "/dev/shm", getpid(),
             (unsigned long long)rb_now_ns());
    insist(ledger_open(path, NULL, &books->ledger));
    unlink(path);
    for (unsigned account = sizing.producers; account < count; account++)
        books_open(books, account);
    return books;
}

static void books_destroy(struct rb_thread *self, void *instance)
{
    (void)self;
    ledger_close(((struct books *)instance)->ledger);
    free(instance);
}

static void *books_look_up(void *instance, unsigned account)
{
    return ((struct books *)instance)->writers[account];
}

static bool books_change_own(void *writer, rb_key bytes, bool add)
{
    return (add ? ledger_add(writer, device_of(bytes), category_of(bytes), bytes)
                : ledger_remove(writer, device_of(bytes), category_of(bytes), bytes)) == LEDGER_OK;
}

static bool books_change(struct rb_thread *self, void *instance, unsigned account, rb_key bytes,
                         bool add)
{
    (void)self;
    return books_change_own(books_look_up(instance, account), bytes, add);
}

static bool books_reserve(void *instance, unsigned account, rb_key bytes, uint64_t limit)
{
    return ledger_reserve(books_look_up(instance, account), device_of(bytes), category_of(bytes),
                          bytes, limit) == LEDGER_OK;
}

SUM_FUNCTION books_sum(struct rb_thread *self, void *instance, rb_key choice)
{
    struct ledger_reading sum = {0};
    ledger_sum(((struct books *)instance)->ledger, device_of(choice), &sum);
    return judge_sum(self, sum);
}

static const char *books_walk(void *instance, rb_visitor *visit, void *context)
{
    struct books *books = instance;
    const char *defect = NULL;
    for (unsigned i = 0; i < books->count * BUSY_DEVICES && !defect; i++) {
        struct ledger_reading usage = {0};
        ledger_read(books->ledger, i / BUSY_DEVICES, i % BUSY_DEVICES, &usage);
        defect = visit_usage(usage, visit, context);
    }
    return defect;
}

static const struct rb_lesson unlocked_read = {.probe_reads = probe_reads};
static const struct rb_lesson locked_read = {.probe_reads = probe_reads,
                                             .keeps_writers_out = rwlock_keeps_writers_out};

const struct rb_structure rb_this_structure = {
    .name = "seqlock-accounting",
    .kind = RB_ACCOUNTS,
    .works_across_processes = true,
    .algorithms =
        {
            {.name = "seqlock",
             .summary = "the ledger: one writer to a slot, and no locked instruction",
             .create = books_create,
             .destroy = books_destroy,
             .walk = books_walk,
             .lesson = &unlocked_read,
             .accounts = {.change = books_change,
                          .sum = books_sum,
                          .open = books_open,
                          .reserve = books_reserve,
                          .look_up = books_look_up,
                          .change_own = books_change_own}},
            {.name = "seqlock-rmw",
             .summary = "the textbook form, with four atomic additions",
             TABLE_VARIANT(rmw, table_create),
             .lesson = &unlocked_read},
            {.name = "per-device",
             .summary = "a sequence for each device of each writer",
             TABLE_VARIANT(per_device, table_create),
             .lesson = &unlocked_read},
            {.name = "rwlock",
             .summary = "a reader-writer lock for each writer",
             TABLE_VARIANT(rwlock, rwlock_create),
             .lesson = &locked_read},
            {.name = "double-buffer",
             .summary = "write the copy that is not being read, then switch",
             TABLE_VARIANT(buffered, table_create),
             .lesson = &unlocked_read},
            {.name = "seq-cst",
             .summary = "atomic fields and no protocol: the control, which tears",
             TABLE_VARIANT(unguarded, table_create),
             .lesson = &unlocked_read,
             .accounts.may_tear = true},
        },
};
