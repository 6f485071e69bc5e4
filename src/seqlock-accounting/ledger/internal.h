/* The file's layout, and what a process keeps about it. */
#ifndef RB_LEDGER_INTERNAL_H
#define RB_LEDGER_INTERNAL_H

#include <pthread.h>

#include "seqlock-accounting/ledger/seqlock.h"

#define LEDGER_MAGIC "RBLEDGER"
#define LEDGER_VERSION 1

struct ledger_slot {
    RB_OWN_LINE _Atomic uint64_t sequence; /* never goes back, even for a new owner */
    _Atomic int64_t pid;
    uint64_t unused[2];
    struct usage devices[LEDGER_DEVICES];
};

struct ledger_device_lock {
    RB_OWN_LINE _Atomic uint32_t holder; /* a slot's number plus one, or 0 */
};

/* Version 1, in the host's byte order. All but the magic and the version starts as zeros. */
struct ledger_region {
    char magic[8];
    uint32_t version;
    RB_OWN_LINE _Atomic uint64_t in_use[LEDGER_SLOTS / 64];
    struct ledger_device_lock locks[LEDGER_DEVICES];
    struct ledger_slot slots[LEDGER_SLOTS];
};

_Static_assert(sizeof(struct ledger_region) == 657664, "a change of layout needs a new version");

struct ledger_writer {
    void *thread;             /* the one that may write without the mutex, or NULL */
    struct ledger_slot *slot; /* NULL unless attached */
    struct ledger *ledger;
    unsigned number; /* of the slot */
    bool any_thread;
    pthread_mutex_t mutex;
    struct ledger_writer *next_inherited;
};

struct ledger {
    struct ledger_region *region;
    struct ledger_options options;
    struct ledger_descriptors *descriptors;
    _Atomic uint64_t best_effort_reads;
    pthread_mutex_t claims_mutex;    /* the kernel's claims do not keep our own threads apart */
    struct ledger_writer *inherited; /* from before a fork(); they refuse every call */
    struct ledger_writer *writers[LEDGER_SLOTS]; /* NULL until this process first has the slot */
    unsigned writers_end;                        /* from here on they are all NULL */
};

static inline bool ledger_has_slot(const struct ledger *ledger, unsigned slot)
{
    return ledger->writers[slot] && ledger->writers[slot]->slot;
}

static inline bool ledger_slot_in_use(const struct ledger *ledger, unsigned slot)
{
    return atomic_load(&ledger->region->in_use[slot / 64]) >> slot % 64 & 1;
}

/* A walk over the slots in use. It starts zeroed. */
struct slot_cursor {
    unsigned slot;
    unsigned words_read;
    uint64_t bits; /* of the last word read, those not yet visited */
};

static inline bool ledger_next_in_use(const struct ledger *ledger, struct slot_cursor *at)
{
    const _Atomic uint64_t *words = ledger->region->in_use;
    while (!at->bits) {
        if (at->words_read == LEDGER_SLOTS / 64)
            return false;
        at->bits = atomic_load(&words[at->words_read++]);
    }
    at->slot = 64 * (at->words_read - 1) + (unsigned)__builtin_ctzll(at->bits);
    at->bits &= at->bits - 1;
    return true;
}

/* file.c: all that involves the kernel.
 *
 * A process claims a slot by locking one byte of the file. The kernel drops the lock when the
 * process dies and not before, so a slot that is in use and can be claimed is a dead process's. No
 * pid is consulted, so a reused one cannot mislead, and containers may share a ledger. */
enum ledger_status ledger_file_open(struct ledger *ledger, const char *path);
void ledger_file_close(struct ledger *ledger);
enum ledger_status ledger_file_claim(struct ledger *ledger, unsigned slot); /* or LEDGER_BUSY */
void ledger_file_unclaim(struct ledger *ledger, unsigned slot);
enum ledger_status ledger_file_is_claimed(struct ledger *ledger, unsigned slot, bool *claimed);

/* slots.c. Clears a slot that holds a device's lock, and frees the lock, unless the slot has a live
 * owner. Then it returns LEDGER_BUSY. */
enum ledger_status ledger_recover_holder(struct ledger *ledger, unsigned slot);

/* Its address names the calling thread, as pthread_self() would, but without a call. */
extern _Thread_local char ledger_thread_mark __attribute__((tls_model("initial-exec")));

static inline void *ledger_this_thread(void)
{
    return &ledger_thread_mark;
}

/* Brackets a writer's calls. Nothing between the two may sleep, or be a point at which the thread
 * can be cancelled. */
static inline bool ledger_enter(struct ledger_writer *writer)
{
    return writer->thread == ledger_this_thread() ||
           (writer->any_thread && pthread_mutex_lock(&writer->mutex) == 0);
}

static inline enum ledger_status ledger_leave(struct ledger_writer *writer,
                                              enum ledger_status status)
{
    if (RB_UNLIKELY(writer->any_thread))
        pthread_mutex_unlock(&writer->mutex);
    return status;
}

static inline bool ledger_is_valid(unsigned device, enum ledger_category category)
{
    return device < LEDGER_DEVICES && (unsigned)category < LEDGER_CATEGORIES;
}

#endif
