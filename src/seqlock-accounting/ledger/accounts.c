/* Adding, removing, reading and reserving. */
#include <sched.h>
#include <time.h>

#include "seqlock-accounting/ledger/internal.h"

enum { LOCK_YIELDS = 20, LOCK_NAP_US = 200 };

RB_INLINE enum ledger_status write_slot(struct ledger_slot *slot, unsigned device,
                                        enum ledger_category category, uint64_t bytes, bool add)
{
    struct usage *usage = &slot->devices[device];
    uint64_t part = load_relaxed(&usage->bytes[category]), total = load_relaxed(&usage->total);
    if (RB_UNLIKELY(add ? total + bytes < total : part < bytes))
        return add ? LEDGER_OVERFLOW : LEDGER_UNDERFLOW;
    uint64_t odd = seqlock_begin_write(&slot->sequence);
    store_relaxed(&usage->bytes[category], add ? part + bytes : part - bytes);
    store_relaxed(&usage->total, add ? total + bytes : total - bytes);
    seqlock_end_write(&slot->sequence, odd);
    return LEDGER_OK;
}

RB_SLOW_PATH enum ledger_status change_from_another_thread(struct ledger_writer *writer,
                                                           unsigned device,
                                                           enum ledger_category category,
                                                           uint64_t bytes, bool add)
{
    if (!ledger_enter(writer))
        return LEDGER_NOT_YOURS;
    return ledger_leave(writer, write_slot(writer->slot, device, category, bytes, add));
}

RB_INLINE enum ledger_status change(struct ledger_writer *writer, unsigned device,
                                    enum ledger_category category, uint64_t bytes, bool add)
{
    if (RB_UNLIKELY(!ledger_is_valid(device, category)))
        return LEDGER_BAD_ARGUMENT;
    if (RB_UNLIKELY(writer->thread != ledger_this_thread()))
        return change_from_another_thread(writer, device, category, bytes, add);
    return write_slot(writer->slot, device, category, bytes, add);
}

enum ledger_status ledger_add(struct ledger_writer *writer, unsigned device,
                              enum ledger_category category, uint64_t bytes)
{
    return change(writer, device, category, bytes, true);
}

enum ledger_status ledger_remove(struct ledger_writer *writer, unsigned device,
                                 enum ledger_category category, uint64_t bytes)
{
    return change(writer, device, category, bytes, false);
}

static inline struct ledger_reading read_slot(const struct ledger *ledger, unsigned number,
                                              unsigned device)
{
    const struct ledger_slot *slot = &ledger->region->slots[number];
    return seqlock_read(&slot->sequence, &slot->devices[device], ledger->options.retries);
}

static enum ledger_status deliver(struct ledger *ledger, struct ledger_reading reading,
                                  struct ledger_reading *result)
{
    if (RB_UNLIKELY(reading.best_effort))
        atomic_fetch_add(&ledger->best_effort_reads, 1);
    *result = reading;
    return LEDGER_OK;
}

enum ledger_status ledger_read(struct ledger *ledger, unsigned slot, unsigned device,
                               struct ledger_reading *reading)
{
    if (slot >= LEDGER_SLOTS || device >= LEDGER_DEVICES)
        return LEDGER_BAD_ARGUMENT;
    if (RB_UNLIKELY(!ledger_slot_in_use(ledger, slot)))
        return deliver(ledger, (struct ledger_reading){0}, reading);
    return deliver(ledger, read_slot(ledger, slot, device), reading);
}

enum ledger_status ledger_sum(struct ledger *ledger, unsigned device, struct ledger_reading *sum)
{
    if (device >= LEDGER_DEVICES)
        return LEDGER_BAD_ARGUMENT;
    struct ledger_reading so_far = {0};
    for (struct slot_cursor at = {0}; ledger_next_in_use(ledger, &at);)
        reading_add(&so_far, read_slot(ledger, at.slot, device));
    return deliver(ledger, so_far, sum);
}

uint64_t ledger_best_effort_reads(const struct ledger *ledger)
{
    return atomic_load(&ledger->best_effort_reads);
}

/* Enters the writer and takes the device's lock, or does neither. It waits outside the writer, so
 * a thread that is cancelled there holds nothing, and the writer's other threads can go on.
 *
 * A holder is never robbed, however long it takes: it may be stopped between its sum and its add.
 * If it is dead, recovering its slot frees the lock. */
static enum ledger_status enter_and_lock(struct ledger_writer *writer, unsigned device)
{
    struct ledger *ledger = writer->ledger;
    uint64_t naps = (uint64_t)ledger->options.wait_ms * 1000 / LOCK_NAP_US;
    for (uint64_t attempt = 0; attempt < LOCK_YIELDS + naps; attempt++) {
        if (!ledger_enter(writer))
            return LEDGER_NOT_YOURS;
        uint32_t holder = 0;
        if (atomic_compare_exchange_strong(&ledger->region->locks[device].holder, &holder,
                                           writer->number + 1))
            return LEDGER_OK;
        ledger_leave(writer, LEDGER_BUSY);
        if (holder > LEDGER_SLOTS)
            return LEDGER_FOREIGN_FILE;
        if (attempt < LOCK_YIELDS) {
            sched_yield();
            continue;
        }
        enum ledger_status status = ledger_recover_holder(ledger, holder - 1);
        if (status == LEDGER_SYSTEM_ERROR)
            return status;
        if (status == LEDGER_BUSY)
            nanosleep(&(struct timespec){.tv_nsec = LOCK_NAP_US * 1000L}, NULL);
    }
    return LEDGER_BUSY;
}

static void unlock_device(struct ledger_writer *writer, unsigned device)
{
    atomic_store(&writer->ledger->region->locks[device].holder, 0);
}

/* Under the lock, other writers' granted bytes can only fall. So the sum, though it is not taken at
 * one instant, is at least what they hold when we add. */
static enum ledger_status try_reserve(struct ledger_writer *writer, unsigned device,
                                      enum ledger_category category, uint64_t bytes, uint64_t limit)
{
    enum ledger_status status = enter_and_lock(writer, device);
    if (status != LEDGER_OK)
        return status;
    struct ledger_reading sum = {0};
    ledger_sum(writer->ledger, device, &sum);
    bool fits = bytes <= limit && sum.total <= limit - bytes;
    status = fits ? write_slot(writer->slot, device, category, bytes, true) : LEDGER_OVER_LIMIT;
    unlock_device(writer, device);
    return ledger_leave(writer, status);
}

enum ledger_status ledger_reserve(struct ledger_writer *writer, unsigned device,
                                  enum ledger_category category, uint64_t bytes, uint64_t limit)
{
    if (!ledger_is_valid(device, category))
        return LEDGER_BAD_ARGUMENT;
    enum ledger_status status = try_reserve(writer, device, category, bytes, limit);
    /* What stands in the way may be a dead process's, which we or anyone else may now clear. */
    if (status == LEDGER_OVER_LIMIT && ledger_recover(writer->ledger, NULL) == LEDGER_OK)
        status = try_reserve(writer, device, category, bytes, limit);
    return status;
}

enum ledger_status ledger_sum_between_reservations(struct ledger_writer *writer, unsigned device,
                                                   struct ledger_reading *sum)
{
    if (device >= LEDGER_DEVICES)
        return LEDGER_BAD_ARGUMENT;
    enum ledger_status status = enter_and_lock(writer, device);
    if (status != LEDGER_OK)
        return status;
    ledger_sum(writer->ledger, device, sum);
    unlock_device(writer, device);
    return ledger_leave(writer, LEDGER_OK);
}
