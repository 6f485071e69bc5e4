/* Other ways to keep an account's total in step with its categories. Each has one writer. */
#ifndef RB_ACCOUNTING_PROTOCOLS_H
#define RB_ACCOUNTING_PROTOCOLS_H

#include "seqlock-accounting/table.h"

/* seq-cst, the control. Every access is atomic and ordered, and a reader can still come between
 * the two additions. */

static inline void unguarded_write(struct account *account, unsigned device,
                                   enum ledger_category category, uint64_t change)
{
    atomic_fetch_add(&account->plain.devices[device].bytes[category], change);
    atomic_fetch_add(&account->plain.devices[device].total, change);
}

static inline struct ledger_reading unguarded_read(struct account *account, unsigned device)
{
    struct ledger_reading reading = {0};
    for (int category = 0; category < LEDGER_CATEGORIES; category++)
        reading.bytes[category] = atomic_load(&account->plain.devices[device].bytes[category]);
    SEQLOCK_HAS_READ(CATEGORIES, sum_of_categories(&reading));
    reading.total = atomic_load(&account->plain.devices[device].total);
    SEQLOCK_HAS_READ(TOTAL, reading.total);
    return reading;
}

/* seqlock-rmw, the textbook form: four locked instructions, where one writer needs none. */

static inline void rmw_write(struct account *account, unsigned device,
                             enum ledger_category category, uint64_t change)
{
    atomic_fetch_add(&account->plain.sequence, 1);
    unguarded_write(account, device, category, change);
    atomic_fetch_add(&account->plain.sequence, 1);
}

static inline struct ledger_reading rmw_read(struct account *account, unsigned device)
{
    return seqlock_read(&account->plain.sequence, &account->plain.devices[device],
                        LEDGER_DEFAULT_RETRIES);
}

/* per-device: a sequence for each device, so a write to one never makes another's reader retry. */

static inline void per_device_write(struct account *account, unsigned device,
                                    enum ledger_category category, uint64_t change)
{
    uint64_t odd = seqlock_begin_write(&account->per_device[device].sequence);
    usage_change(&account->per_device[device].usage, category, change);
    seqlock_end_write(&account->per_device[device].sequence, odd);
}

static inline struct ledger_reading per_device_read(struct account *account, unsigned device)
{
    return seqlock_read(&account->per_device[device].sequence, &account->per_device[device].usage,
                        LEDGER_DEFAULT_RETRIES);
}

/* rwlock: one for each account. A writer waits for readers, and a dead one blocks them for ever. */

static inline void rwlock_write(struct account *account, unsigned device,
                                enum ledger_category category, uint64_t change)
{
    pthread_rwlock_wrlock(&account->locked.lock);
    usage_change(&account->locked.devices[device], category, change);
    pthread_rwlock_unlock(&account->locked.lock);
}

static inline struct ledger_reading rwlock_read(struct account *account, unsigned device)
{
    struct ledger_reading reading = {0};
    pthread_rwlock_rdlock(&account->locked.lock);
    usage_copy(&account->locked.devices[device], &reading);
    pthread_rwlock_unlock(&account->locked.lock);
    return reading;
}

static inline void *rwlock_create(struct rb_thread *self, struct rb_sizing sizing)
{
    struct table *table = table_create(self, sizing);
    pthread_rwlockattr_t attributes;
    pthread_rwlockattr_init(&attributes);
    pthread_rwlockattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
    for (unsigned i = 0; i < table->count; i++)
        pthread_rwlock_init(&table->accounts[i].locked.lock, &attributes);
    return table;
}

static inline bool rwlock_keeps_writers_out(void *table)
{
    pthread_rwlock_t *lock = &((struct table *)table)->accounts[0].locked.lock;
    if (pthread_rwlock_trywrlock(lock) != 0)
        return true;
    pthread_rwlock_unlock(lock);
    return false;
}

/* double-buffer: write version n + 1 into the copy that readers of version n are not using, so a
 * stopped writer holds nobody up. Two things are easy to get wrong. The new copy must start from
 * the published one, or every other update is lost. And a slow reader must check that the writer
 * has not come round to its copy again. */

static inline void buffered_write(struct account *account, unsigned device,
                                  enum ledger_category category, uint64_t change)
{
    struct buffers *buffers = &account->buffered[device];
    uint64_t version = load_relaxed(&buffers->published) + 1;
    const struct usage *old = &buffers->copies[(version - 1) % 2];
    struct usage *new = &buffers->copies[version % 2];
    store_relaxed(&buffers->begun, version);
    atomic_thread_fence(memory_order_release); /* Pairs with the fence in buffered_read(). */
    for (unsigned each = 0; each < LEDGER_CATEGORIES; each++)
        store_relaxed(&new->bytes[each],
                      load_relaxed(&old->bytes[each]) + (each == category) * change);
    store_relaxed(&new->total, load_relaxed(&old->total) + change);
    /* Release: pairs with the first load in buffered_read(). */
    atomic_store_explicit(&buffers->published, version, memory_order_release);
}

static inline struct ledger_reading buffered_read(struct account *account, unsigned device)
{
    struct buffers *buffers = &account->buffered[device];
    struct ledger_reading reading = {0};
    uint64_t version;
    do {
        /* Acquire: pairs with the last store in buffered_write(). */
        version = atomic_load_explicit(&buffers->published, memory_order_acquire);
        SEQLOCK_HAS_READ(VERSION_NUMBER, version);
        usage_copy(&buffers->copies[version % 2], &reading);
        atomic_thread_fence(memory_order_acquire); /* Pairs with the fence in buffered_write(). */
    } while (load_relaxed(&buffers->begun) - version > 1 &&
             reading_may_retry(&reading, LEDGER_DEFAULT_RETRIES));
    return reading;
}

TABLE_OPERATIONS(unguarded)
TABLE_OPERATIONS(rmw)
TABLE_OPERATIONS(per_device)
TABLE_OPERATIONS(rwlock)
TABLE_OPERATIONS(buffered)

#endif
