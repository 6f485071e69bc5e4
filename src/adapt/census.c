#include "adapt/census.h"

#include <malloc.h>

#include "sync/fail.h"

#define MOST_THREADS 4096

static struct rb_census censuses[MOST_THREADS];
static atomic_uint joined;
static _Atomic int64_t when_empty = -1; /* blocks in use; -1 while the structure does not exist */
static atomic_bool has_ended;

_Thread_local struct rb_census *rb_own_census;

struct rb_census *rb_census_join(void)
{
    unsigned number = atomic_fetch_add(&joined, 1);
    if (number >= MOST_THREADS)
        rb_fail(RB_EXIT_RESOURCE, "more than %d threads have allocated memory", MOST_THREADS);
    return rb_own_census = &censuses[number];
}

void *rb_census_allocated(void *block)
{
    if (block) {
        struct rb_census *census = rb_census();
        rb_counter_add(&census->allocated, 1);
        rb_counter_add(&census->bytes, (int64_t)malloc_usable_size(block));
    }
    return block;
}

void rb_census_frees(void *block)
{
    if (block) {
        struct rb_census *census = rb_census();
        rb_counter_add(&census->freed, 1);
        rb_counter_add(&census->bytes, -(int64_t)malloc_usable_size(block));
    }
}

void rb_census_begin(void)
{
    struct rb_totals totals = rb_census_totals();
    atomic_store(&when_empty, totals.allocated - totals.freed);
}

void rb_census_end(void)
{
    atomic_store(&has_ended, true);
}

struct rb_totals rb_census_totals(void)
{
    struct rb_totals totals = {0};
    int64_t elements = 0, least = 0;
    for (unsigned i = 0, count = atomic_load(&joined); i < count && i < MOST_THREADS; i++) {
        const struct rb_census *census = &censuses[i];
        int64_t own_least = rb_counter_read(&census->least_per_add);
        least = own_least && (!least || own_least < least) ? own_least : least;
        elements += rb_counter_read(&census->elements);
        totals.allocated += rb_counter_read(&census->allocated);
        totals.freed += rb_counter_read(&census->freed);
        totals.bytes += rb_counter_read(&census->bytes);
    }
    int64_t in_use = totals.allocated - totals.freed, empty = atomic_load(&when_empty);
    int64_t needed = empty + elements * (least ? least - 1 : 0);
    if (atomic_load(&has_ended))
        totals.garbage = in_use;
    else if (empty >= 0 && in_use > needed)
        totals.garbage = in_use - needed;
    if (totals.garbage > 0) /* Which blocks they are is unknown, so each is taken to be average. */
        totals.garbage_bytes =
            (int64_t)((double)totals.bytes / (double)in_use * (double)totals.garbage);
    return totals;
}
