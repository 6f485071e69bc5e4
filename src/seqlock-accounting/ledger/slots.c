/* Who has which slot: attaching, detaching, and clearing up after the dead. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "seqlock-accounting/ledger/internal.h"

#define LEDGER_DEFAULT_WAIT_MS 1000

_Thread_local char ledger_thread_mark __attribute__((tls_model("initial-exec")));

enum ledger_status ledger_open(const char *path, const struct ledger_options *options,
                               struct ledger **result)
{
    struct ledger *ledger = calloc(1, sizeof *ledger);
    *result = NULL;
    if (!ledger)
        return LEDGER_SYSTEM_ERROR;
    if (options)
        ledger->options = *options;
    if (!ledger->options.retries)
        ledger->options.retries = LEDGER_DEFAULT_RETRIES;
    if (!ledger->options.wait_ms)
        ledger->options.wait_ms = LEDGER_DEFAULT_WAIT_MS;
    pthread_mutex_init(&ledger->claims_mutex, NULL);
    enum ledger_status status = ledger_file_open(ledger, path);
    if (status == LEDGER_OK)
        *result = ledger;
    else
        free(ledger);
    return status;
}

static void wipe(struct ledger_slot *slot)
{
    uint64_t odd = seqlock_begin_write(&slot->sequence);
    for (unsigned device = 0; device < LEDGER_DEVICES; device++) {
        for (int category = 0; category < LEDGER_CATEGORIES; category++)
            store_relaxed(&slot->devices[device].bytes[category], 0);
        store_relaxed(&slot->devices[device].total, 0);
    }
    seqlock_end_write(&slot->sequence, odd);
}

/* The caller has claimed the slot, so nobody is writing it. */
static bool is_blank(const struct ledger_slot *slot)
{
    static const char zeros[sizeof slot->devices];
    return load_relaxed(&slot->sequence) % 2 == 0 &&
           memcmp((const char *)slot->devices, zeros, sizeof zeros) == 0;
}

static void free_locks_of(struct ledger_region *region, unsigned number)
{
    for (unsigned device = 0; device < LEDGER_DEVICES; device++)
        if (atomic_load(&region->locks[device].holder) == number + 1)
            atomic_store(&region->locks[device].holder, 0);
}

/* The caller has claimed the slot. The bit goes last, so if the caller dies here, the slot still
 * looks like a dead process's and someone else does this again. */
static void clear_and_unclaim(struct ledger *ledger, unsigned number)
{
    struct ledger_region *region = ledger->region;
    wipe(&region->slots[number]);
    free_locks_of(region, number);
    atomic_fetch_and(&region->in_use[number / 64], ~(UINT64_C(1) << number % 64));
    ledger_file_unclaim(ledger, number);
}

void ledger_close(struct ledger *ledger)
{
    if (!ledger)
        return;
    for (unsigned slot = 0; slot < ledger->writers_end; slot++)
        if (ledger_has_slot(ledger, slot))
            clear_and_unclaim(ledger, slot);
    ledger_file_close(ledger); /* From here on, a fork() leaves the writers alone. */
    for (unsigned slot = 0; slot < ledger->writers_end; slot++)
        free(ledger->writers[slot]);
    while (ledger->inherited) {
        struct ledger_writer *writer = ledger->inherited;
        ledger->inherited = writer->next_inherited;
        free(writer);
    }
    free(ledger);
}

/* Claims the slot if it is unclaimed and its bit is as wanted. The caller holds claims_mutex. */
static enum ledger_status claim(struct ledger *ledger, unsigned slot, bool in_use)
{
    if (ledger_has_slot(ledger, slot) || ledger_slot_in_use(ledger, slot) != in_use)
        return LEDGER_BUSY;
    enum ledger_status status = ledger_file_claim(ledger, slot);
    if (status != LEDGER_OK || ledger_slot_in_use(ledger, slot) == in_use)
        return status;
    ledger_file_unclaim(ledger, slot);
    return LEDGER_BUSY;
}

static enum ledger_status recover_slot(struct ledger *ledger, unsigned slot, bool in_use)
{
    pthread_mutex_lock(&ledger->claims_mutex);
    enum ledger_status status = claim(ledger, slot, in_use);
    if (status == LEDGER_OK)
        clear_and_unclaim(ledger, slot);
    pthread_mutex_unlock(&ledger->claims_mutex);
    return status;
}

/* The slot may even be free: a power cut leaves each part of the file as it was last written. */
enum ledger_status ledger_recover_holder(struct ledger *ledger, unsigned slot)
{
    return recover_slot(ledger, slot, ledger_slot_in_use(ledger, slot));
}

enum ledger_status ledger_recover(struct ledger *ledger, unsigned *count)
{
    if (ledger->options.read_only)
        return LEDGER_READ_ONLY;
    unsigned recovered = 0;
    for (struct slot_cursor at = {0}; ledger_next_in_use(ledger, &at);) {
        enum ledger_status status = recover_slot(ledger, at.slot, true);
        if (status != LEDGER_OK && status != LEDGER_BUSY)
            return status;
        recovered += status == LEDGER_OK;
    }
    for (unsigned device = 0; device < LEDGER_DEVICES; device++) {
        uint32_t holder = atomic_load(&ledger->region->locks[device].holder);
        if (holder && holder <= LEDGER_SLOTS &&
            recover_slot(ledger, holder - 1, false) == LEDGER_SYSTEM_ERROR)
            return LEDGER_SYSTEM_ERROR;
    }
    if (count)
        *count = recovered;
    return LEDGER_OK;
}

/* The caller has claimed the slot, which is free. After a power cut it need not be blank. */
static enum ledger_status move_in(struct ledger *ledger, unsigned number,
                                  enum ledger_sharing sharing)
{
    if (ledger->writers_end <= number)
        ledger->writers_end = number + 1;
    if (!ledger->writers[number])
        ledger->writers[number] = malloc(sizeof(struct ledger_writer));
    if (!ledger->writers[number]) {
        ledger_file_unclaim(ledger, number);
        return LEDGER_SYSTEM_ERROR;
    }
    struct ledger_slot *slot = &ledger->region->slots[number];
    if (!is_blank(slot))
        wipe(slot);
    free_locks_of(ledger->region, number);

    bool any_thread = sharing == LEDGER_ANY_THREAD;
    *ledger->writers[number] = (struct ledger_writer){
        .thread = any_thread ? NULL : ledger_this_thread(),
        .slot = slot,
        .ledger = ledger,
        .number = number,
        .any_thread = any_thread,
        .mutex = PTHREAD_MUTEX_INITIALIZER,
    };
    atomic_store(&slot->pid, getpid());
    atomic_fetch_or(&ledger->region->in_use[number / 64], UINT64_C(1) << number % 64);
    return LEDGER_OK;
}

static enum ledger_status take_free_slot(struct ledger *ledger, enum ledger_sharing sharing,
                                         struct ledger_writer **result)
{
    enum ledger_status status = LEDGER_BUSY;
    unsigned slot = 0;
    pthread_mutex_lock(&ledger->claims_mutex);
    while (slot < LEDGER_SLOTS && (status = claim(ledger, slot, false)) == LEDGER_BUSY)
        slot++;
    if (status == LEDGER_OK)
        status = move_in(ledger, slot, sharing);
    if (status == LEDGER_OK)
        *result = ledger->writers[slot];
    pthread_mutex_unlock(&ledger->claims_mutex);
    return status == LEDGER_BUSY ? LEDGER_FULL : status;
}

enum ledger_status ledger_attach(struct ledger *ledger, enum ledger_sharing sharing,
                                 struct ledger_writer **writer)
{
    *writer = NULL;
    if (ledger->options.read_only)
        return LEDGER_READ_ONLY;
    enum ledger_status status = take_free_slot(ledger, sharing, writer);
    if (status == LEDGER_FULL && ledger_recover(ledger, NULL) == LEDGER_OK)
        status = take_free_slot(ledger, sharing, writer);
    return status;
}

unsigned ledger_slot_of(const struct ledger_writer *writer)
{
    return writer->number;
}

enum ledger_status ledger_detach(struct ledger_writer *writer)
{
    if (!ledger_enter(writer))
        return LEDGER_NOT_YOURS;
    struct ledger *ledger = writer->ledger;
    ledger_leave(writer, LEDGER_OK);
    pthread_mutex_lock(&ledger->claims_mutex);
    clear_and_unclaim(ledger, writer->number);
    *writer = (struct ledger_writer){.ledger = ledger, .number = writer->number};
    pthread_mutex_unlock(&ledger->claims_mutex);
    return LEDGER_OK;
}

enum ledger_status ledger_owner(struct ledger *ledger, unsigned slot, struct ledger_owner *owner)
{
    if (slot >= LEDGER_SLOTS)
        return LEDGER_BAD_ARGUMENT;
    *owner = (struct ledger_owner){.in_use = ledger_slot_in_use(ledger, slot)};
    if (!owner->in_use)
        return LEDGER_OK;
    owner->pid = atomic_load(&ledger->region->slots[slot].pid);
    return ledger_file_is_claimed(ledger, slot, &owner->alive);
}

const char *ledger_explain(enum ledger_status status)
{
    static const char *const explanations[] = {
        [LEDGER_OK] = "done",
        [LEDGER_OVER_LIMIT] = "the reservation would exceed the limit",
        [LEDGER_BUSY] = "the device's lock stayed taken; its holder may be stopped",
        [LEDGER_BAD_ARGUMENT] = "no such device, category or slot",
        [LEDGER_UNDERFLOW] = "that is more than this writer added",
        [LEDGER_OVERFLOW] = "the total would not fit in 64 bits",
        [LEDGER_FULL] = "all 1024 slots belong to live writers",
        [LEDGER_NOT_YOURS] = "the writer is another thread's or another process's",
        [LEDGER_READ_ONLY] = "the ledger was opened read-only",
        [LEDGER_FOREIGN_FILE] = "the file is not a ledger",
        [LEDGER_TRUNCATED_FILE] = "the ledger file is truncated",
        [LEDGER_NEWER_FILE] = "the ledger file is from a newer release",
        [LEDGER_SYSTEM_ERROR] = "a system call failed",
    };
    return (unsigned)status < RB_LENGTH(explanations) ? explanations[status] : "unknown status";
}
