/* A ledger of device memory, shared between processes through a file. Link with -lrbledger.
 *
 * Each writer has a slot of its own, in which it records bytes by device and category. Anyone may
 * read. A writer never waits for a reader, and a reader never waits for long: see ledger_reading.
 *
 * Any thread may use a `struct ledger`, except that ledger_close() must come last. A writer belongs
 * to the thread that attached it, unless it was attached with LEDGER_ANY_THREAD. After fork() the
 * child may use the ledger and attach writers of its own; the parent's stay the parent's.
 *
 * Only ledger_open() needs the right to open the file. A thread can be cancelled only while it
 * waits for a device's lock, and then holds nothing.
 *
 * A call that fails leaves the ledger as it was, but for dead processes' slots that it cleared. */
#ifndef RB_LEDGER_H
#define RB_LEDGER_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define LEDGER_SLOTS 1024
#define LEDGER_DEVICES 16

enum ledger_category { LEDGER_CONTEXT, LEDGER_MODULE, LEDGER_DATA, LEDGER_CATEGORIES };

enum ledger_status {
    LEDGER_OK,
    LEDGER_OVER_LIMIT,   /* the reservation does not fit */
    LEDGER_BUSY,         /* the device's lock was not to be had within the wait */
    LEDGER_BAD_ARGUMENT, /* no such device, category or slot */
    LEDGER_UNDERFLOW,    /* more than this writer added */
    LEDGER_OVERFLOW,
    LEDGER_FULL,
    LEDGER_NOT_YOURS, /* the writer is another thread's, or is from before a fork() */
    LEDGER_READ_ONLY,
    LEDGER_FOREIGN_FILE,
    LEDGER_TRUNCATED_FILE,
    LEDGER_NEWER_FILE,
    LEDGER_SYSTEM_ERROR, /* errno says which */
};

const char *ledger_explain(enum ledger_status status);

/* Zeroed, these are the defaults. */
struct ledger_options {
    bool read_only;   /* never creates the file, and allows no writers */
    unsigned retries; /* of a slot's read before it is best effort; 100 by default */
    unsigned wait_ms; /* for a device's lock before LEDGER_BUSY; 1000 by default */
};

struct ledger;
struct ledger_writer;

/* Creates the file if there is none. Any number of processes may do so at once. `options` may be
 * NULL. */
enum ledger_status ledger_open(const char *path, const struct ledger_options *options,
                               struct ledger **ledger);

/* Also detaches the writers that are left. */
void ledger_close(struct ledger *ledger);

enum ledger_sharing { LEDGER_THIS_THREAD, LEDGER_ANY_THREAD /* its calls take a mutex */ };

enum ledger_status ledger_attach(struct ledger *ledger, enum ledger_sharing sharing,
                                 struct ledger_writer **writer);

/* Gives up the slot, and with it all of the writer's bytes. Like free(), it is the last use of the
 * pointer by any thread. Detach a thread's own writer before the thread exits. */
enum ledger_status ledger_detach(struct ledger_writer *writer);

unsigned ledger_slot_of(const struct ledger_writer *writer);

/* Records bytes with no regard to any limit. */
enum ledger_status ledger_add(struct ledger_writer *writer, unsigned device,
                              enum ledger_category category, uint64_t bytes);
enum ledger_status ledger_remove(struct ledger_writer *writer, unsigned device,
                                 enum ledger_category category, uint64_t bytes);

/* Adds the bytes if the device's total then stays within `limit`. Reservations on a device take
 * turns, so together they never exceed it, and one is refused only for bytes that were recorded
 * during the call. Release them with ledger_remove(). */
enum ledger_status ledger_reserve(struct ledger_writer *writer, unsigned device,
                                  enum ledger_category category, uint64_t bytes, uint64_t limit);

/* Unless it is `best_effort`, the total is the sum of the categories. If it is, some slot stayed in
 * the middle of a write, and for that slot `total` is the greater of its old and new values, as far
 * as the writer had got with storing them. */
struct ledger_reading {
    uint64_t bytes[LEDGER_CATEGORIES];
    uint64_t total;
    uint64_t retries;
    bool best_effort;
};

/* A slot that is not in use reads as zeros. */
enum ledger_status ledger_read(struct ledger *ledger, unsigned slot, unsigned device,
                               struct ledger_reading *reading);

/* Each slot is read consistently, but the slots are not all read at one instant. If bytes pass from
 * one writer to another meanwhile, the sum may count them twice or not at all. It costs in
 * proportion to the slots in use. */
enum ledger_status ledger_sum(struct ledger *ledger, unsigned device, struct ledger_reading *sum);

/* A sum during which no reservation is granted. If all bytes come from ledger_reserve(), it lies
 * between the true totals at its end and at its start, so it is never above the limit. */
enum ledger_status ledger_sum_between_reservations(struct ledger_writer *writer, unsigned device,
                                                   struct ledger_reading *sum);

/* How many of this handle's reads and sums were best effort. */
uint64_t ledger_best_effort_reads(const struct ledger *ledger);

struct ledger_owner {
    bool in_use;
    bool alive;  /* a stopped process is alive */
    int64_t pid; /* for display only */
};

enum ledger_status ledger_owner(struct ledger *ledger, unsigned slot, struct ledger_owner *owner);

/* Clears the slots and locks of dead processes, and says how many slots there were. Attaching and
 * reserving do this when they need to. `count` may be NULL. */
enum ledger_status ledger_recover(struct ledger *ledger, unsigned *count);

#ifdef __cplusplus
}
#endif

#endif
