/* Counts the blocks that a plain structure takes from malloc() or new. The build sends its calls
 * through the functions of counted.c and counted_cxx.c, and the adapter says what its operations
 * did.
 *
 * Such code never says that it has retired a node. So its garbage is worked out: the blocks in use,
 * less those of the empty structure, less what the elements need. An element is taken to need the
 * fewest blocks that any add has allocated. */
#ifndef RB_ADAPT_CENSUS_H
#define RB_ADAPT_CENSUS_H

#include "reclaim/domain.h"

/* One thread's. */
struct rb_census {
    RB_OWN_LINE rb_counter allocated;
    rb_counter freed, bytes, elements;
    rb_counter least_per_add; /* plus 1; 0 until the first add */
};

extern _Thread_local struct rb_census *rb_own_census;
struct rb_census *rb_census_join(void);

static inline struct rb_census *rb_census(void)
{
    return RB_UNLIKELY(!rb_own_census) ? rb_census_join() : rb_own_census;
}

/* Each takes NULL too. The first returns `block`; the second comes before it is freed. */
void *rb_census_allocated(void *block);
void rb_census_frees(void *block);

/* Called once the structure has been created, and once it has been destroyed. */
void rb_census_begin(void);
void rb_census_end(void);

/* `before` is the thread's count of allocations when the add began. */
static inline void rb_census_added(struct rb_census *census, int64_t before)
{
    int64_t least = rb_counter_read(&census->least_per_add);
    int64_t now = rb_counter_read(&census->allocated) - before + 1;
    if (RB_UNLIKELY(!least || now < least))
        rb_counter_add(&census->least_per_add, now - least);
    rb_counter_add(&census->elements, 1);
}

struct rb_totals rb_census_totals(void);

#endif
