/* A sequence lock over one device's figures. One writer at a time; any number of readers.
 *
 * The writer makes the sequence odd, stores, and makes it even. A reader that finds the same even
 * sequence before and after its loads saw no write in between. The figures are relaxed atomics,
 * which makes the race with a reader well defined and costs nothing. */
#ifndef RB_LEDGER_SEQLOCK_H
#define RB_LEDGER_SEQLOCK_H

#include <stdatomic.h>

#include "seqlock-accounting/ledger/ledger.h"
#include "sync/compiler.h"

#define LEDGER_DEFAULT_RETRIES 100

/* Where a demonstration follows a reader, and may pause it. Anywhere else it is nothing. */
#ifndef SEQLOCK_HAS_READ
#define SEQLOCK_HAS_READ(figure, value) ((void)0)
#endif

struct usage {
    _Atomic uint64_t bytes[LEDGER_CATEGORIES];
    _Atomic uint64_t total;
};

static inline uint64_t load_relaxed(const _Atomic uint64_t *word)
{
    return atomic_load_explicit(word, memory_order_relaxed);
}

static inline void store_relaxed(_Atomic uint64_t *word, uint64_t value)
{
    atomic_store_explicit(word, value, memory_order_relaxed);
}

/* With one writer this needs no locked instruction. It stays odd if a dead writer left it so. */
static inline uint64_t seqlock_begin_write(_Atomic uint64_t *sequence)
{
    uint64_t odd = load_relaxed(sequence) | 1;
    store_relaxed(sequence, odd);
    /* Pairs with the fence in seqlock_read(): a reader that sees a new figure sees `odd` too. */
    atomic_thread_fence(memory_order_release);
    return odd;
}

static inline void seqlock_end_write(_Atomic uint64_t *sequence, uint64_t odd)
{
    /* Release: pairs with the first load in seqlock_read(). */
    atomic_store_explicit(sequence, odd + 1, memory_order_release);
}

/* `change` wraps round for a removal. */
static inline void usage_change(struct usage *usage, enum ledger_category category, uint64_t change)
{
    store_relaxed(&usage->bytes[category], load_relaxed(&usage->bytes[category]) + change);
    store_relaxed(&usage->total, load_relaxed(&usage->total) + change);
}

static inline uint64_t saturating_add(uint64_t a, uint64_t b)
{
    return a + b < a ? UINT64_MAX : a + b;
}

static inline uint64_t sum_of_categories(const struct ledger_reading *reading)
{
    return saturating_add(
        saturating_add(reading->bytes[LEDGER_CONTEXT], reading->bytes[LEDGER_MODULE]),
        reading->bytes[LEDGER_DATA]);
}

static inline void usage_copy(const struct usage *usage, struct ledger_reading *reading)
{
    reading->bytes[LEDGER_CONTEXT] = load_relaxed(&usage->bytes[LEDGER_CONTEXT]);
    reading->bytes[LEDGER_MODULE] = load_relaxed(&usage->bytes[LEDGER_MODULE]);
    reading->bytes[LEDGER_DATA] = load_relaxed(&usage->bytes[LEDGER_DATA]);
    SEQLOCK_HAS_READ(CATEGORIES, sum_of_categories(reading));
    reading->total = load_relaxed(&usage->total);
    SEQLOCK_HAS_READ(TOTAL, reading->total);
}

static inline void reading_add(struct ledger_reading *sum, struct ledger_reading part)
{
    sum->bytes[LEDGER_CONTEXT] =
        saturating_add(sum->bytes[LEDGER_CONTEXT], part.bytes[LEDGER_CONTEXT]);
    sum->bytes[LEDGER_MODULE] =
        saturating_add(sum->bytes[LEDGER_MODULE], part.bytes[LEDGER_MODULE]);
    sum->bytes[LEDGER_DATA] = saturating_add(sum->bytes[LEDGER_DATA], part.bytes[LEDGER_DATA]);
    sum->total = saturating_add(sum->total, part.total);
    sum->retries += part.retries;
    sum->best_effort |= part.best_effort;
}

/* After a failed attempt. Returns false, and flags the reading, when there are to be no more. */
static inline bool reading_may_retry(struct ledger_reading *reading, unsigned retries)
{
    if (reading->retries < retries) {
        reading->retries++;
        rb_cpu_relax();
        return true;
    }
    reading->best_effort = true;
    if (reading->total < sum_of_categories(reading))
        reading->total = sum_of_categories(reading);
    return false;
}

static inline struct ledger_reading seqlock_read(const _Atomic uint64_t *sequence,
                                                 const struct usage *usage, unsigned retries)
{
    struct ledger_reading reading = {0};
    uint64_t before;
    do {
        /* Acquire: pairs with seqlock_end_write(). */
        before = atomic_load_explicit(sequence, memory_order_acquire);
        SEQLOCK_HAS_READ(SEQUENCE, before);
        usage_copy(usage, &reading);
        /* Pairs with the fence in seqlock_begin_write(). */
        atomic_thread_fence(memory_order_acquire);
    } while (RB_UNLIKELY(before % 2 || load_relaxed(sequence) != before) &&
             reading_may_retry(&reading, retries));
    return reading;
}

#endif
