#include "reclaim/eras.h"

static struct rb_era_clock *clock_of(const struct rb_domain *domain)
{
    return rb_scheme_shared((struct rb_domain *)domain);
}

void rb_era_start(struct rb_domain *domain)
{
    atomic_init(&clock_of(domain)->era, RB_NO_ERA + 1);
}

/* Relaxed: the census is for rb_era_cohort() alone, and no free depends on it. */
static void report_census(struct rb_thread *self, struct rb_era_clock *clock)
{
    struct rb_era_user *user = rb_scheme_local(self);
    int64_t retired = rb_counter_read(&self->freed) + rb_counter_read(&self->garbage);
    int64_t change = rb_counter_read(&self->allocated) - retired - user->reported;
    user->reported += change;
    int64_t alive = change + atomic_fetch_add_explicit(&clock->alive, change, memory_order_relaxed);
    int64_t most = atomic_load_explicit(&clock->most_alive, memory_order_relaxed);
    while (alive > most &&
           !atomic_compare_exchange_strong_explicit(&clock->most_alive, &most, alive,
                                                    memory_order_relaxed, memory_order_relaxed))
        continue;
}

uint64_t rb_era_tick(struct rb_thread *self)
{
    struct rb_era_clock *clock = clock_of(self->domain);
    report_census(self, clock);
    return atomic_fetch_add(&clock->era, 1);
}

/* Those that the census has counted; those that each thread had yet to report, or to seal; and
 * those that each can allocate in an era before it ends that era itself. */
int64_t rb_era_cohort(const struct rb_domain *domain, int64_t eras)
{
    return atomic_load(&clock_of(domain)->most_alive) +
           domain->config.threads * (RB_ERA_BIRTHS + RB_BAG_SIZE + eras * RB_ERA_BIRTHS);
}

void rb_era_note(struct rb_thread *self, int64_t eras)
{
    rb_counter *record = &((struct rb_era_user *)rb_scheme_local(self))->record;
    if (eras > rb_counter_read(record))
        rb_counter_add(record, eras - rb_counter_read(record));
}

int64_t rb_era_most_held(const struct rb_domain *domain)
{
    int64_t most = 1;
    for (unsigned i = 0; i < domain->config.threads; i++) {
        const struct rb_era_user *user = rb_scheme_local(rb_domain_thread(domain, i));
        if (rb_counter_read(&user->record) > most)
            most = rb_counter_read(&user->record);
    }
    return most;
}
