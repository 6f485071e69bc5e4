#include "adapt/seen_keys.h"

#include <stdlib.h>

#include "sync/fail.h"

enum { PAGE_BITS = 16, PAGES = (RB_KEY_MAX >> PAGE_BITS) + 1, PAGE_WORDS = (1 << PAGE_BITS) / 64 };

typedef _Atomic uint64_t word;

static _Atomic(word *) pages[PAGES];
static word in_use[PAGES / 64]; /* a bit for each page */

static void set_bit(word *bits, uint32_t number)
{
    uint64_t bit = UINT64_C(1) << number % 64;
    if (!(atomic_load_explicit(&bits[number / 64], memory_order_relaxed) & bit))
        atomic_fetch_or(&bits[number / 64], bit);
}

/* The first set bit from `number` on, or -1. */
static int32_t next_bit(const word *bits, uint32_t words, uint32_t number)
{
    for (; number / 64 < words; number = (number | 63) + 1) {
        uint64_t rest = atomic_load(&bits[number / 64]) >> number % 64;
        if (rest)
            return (int32_t)number + __builtin_ctzll(rest);
    }
    return -1;
}

void rb_seen_keys_add(rb_key key)
{
    word *page = atomic_load(&pages[key >> PAGE_BITS]);
    if (RB_UNLIKELY(!page)) {
        word *fresh = rb_zalloc(PAGE_WORDS * sizeof *fresh);
        if (atomic_compare_exchange_strong(&pages[key >> PAGE_BITS], &page, fresh))
            page = fresh;
        else
            free(fresh);
        set_bit(in_use, key >> PAGE_BITS);
    }
    set_bit(page, key % (1 << PAGE_BITS));
}

rb_key rb_seen_keys_after(rb_key key)
{
    uint32_t first = (key + 1) >> PAGE_BITS;
    for (int32_t page = (int32_t)first; (page = next_bit(in_use, PAGES / 64, (uint32_t)page)) >= 0;
         page++) {
        uint32_t from = (uint32_t)page == first ? (key + 1) % (1 << PAGE_BITS) : 0;
        int32_t bit = next_bit(atomic_load(&pages[page]), PAGE_WORDS, from);
        if (bit >= 0)
            return (rb_key)page << PAGE_BITS | (rb_key)bit;
    }
    return 0;
}

void rb_seen_keys_clear(void)
{
    for (int32_t page = 0; (page = next_bit(in_use, PAGES / 64, (uint32_t)page)) >= 0;) {
        free(atomic_exchange(&pages[page], NULL));
        atomic_fetch_and(&in_use[page / 64], ~(UINT64_C(1) << page % 64));
    }
}
