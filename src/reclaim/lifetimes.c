#include "reclaim/lifetimes.h"

static struct rb_orphanage *orphans_of(struct rb_thread *self)
{
    return &((struct rb_lifetimes_shared *)rb_scheme_shared(self->domain))->orphans;
}

/* A reader that reserves a later era than the bag's has read our tick, and so sees our unlinks. */
static void seal(struct rb_thread *self, struct rb_lifetimes *local)
{
    if (!local->limbo.open)
        return;
    local->unscanned += local->limbo.open->count;
    rb_limbo_seal(&local->limbo, rb_era_tick(self));
}

/* Of the reservations that begin by the bag's era, the latest end. Nodes born after it can go. */
static uint64_t latest_reserved(const struct rb_bag *bag, const struct rb_reservation *found,
                                size_t count)
{
    uint64_t latest = RB_NO_ERA;
    for (size_t i = 0; i < count; i++)
        if (found[i].first <= bag->expiry && found[i].last > latest)
            latest = found[i].last;
    return latest;
}

/* Moves the nodes that were born by `latest` to a bag of their own, and lets the others go. */
static void sift(struct rb_lifetimes *local, struct rb_bag *bag, uint64_t latest)
{
    for (unsigned i = bag->count; latest != RB_NO_ERA && i-- > 0;) {
        if (rb_birth_of(bag->nodes[i]) > latest)
            continue;
        rb_limbo_add(&local->limbo, bag->nodes[i]);
        bag->nodes[i] = bag->nodes[--bag->count];
        local->kept++;
    }
    rb_limbo_seal(&local->limbo, bag->expiry);
    rb_limbo_release(&local->limbo, bag);
}

static void scan(struct rb_thread *self, const struct rb_reservations *reservations)
{
    struct rb_lifetimes *local = rb_scheme_local(self);
    const struct rb_domain *domain = self->domain;
    rb_limbo_free_expired(self, &local->limbo); /* what the last scan let go beyond a batch */
    seal(self, local);
    rb_limbo_adopt(&local->limbo, orphans_of(self));
    local->kept = local->unscanned = 0;
    if (!local->limbo.oldest)
        return;

    /* After this, a reader has either published its reservation or will see our unlinks. */
    rb_fence_heavy();
    struct rb_reservation *found =
        rb_malloc(domain->config.threads * reservations->most_a_thread * sizeof *found);
    size_t count = 0;
    for (unsigned i = 0; i < domain->config.threads; i++)
        count += reservations->read(rb_domain_thread(domain, i), found + count);
    for (size_t i = 0; i < count; i++)
        rb_era_note(self, (int64_t)(found[i].last - found[i].first) + 1);

    struct rb_limbo retired = rb_limbo_take_all(&local->limbo);
    for (struct rb_bag *bag; (bag = rb_limbo_take(&retired));)
        sift(local, bag, latest_reserved(bag, found, count));
    free(found);
}

/* The more a scan has had to keep, the later the next, so that the work for each node is constant.
 */
void rb_lifetimes_collect(struct rb_thread *self, const struct rb_reservations *reservations)
{
    struct rb_lifetimes *local = rb_scheme_local(self);
    seal(self, local);
    if (local->unscanned >= RB_LIFETIMES_BATCH + local->kept / 2)
        scan(self, reservations);
}

void rb_lifetimes_flush(struct rb_thread *self, const struct rb_reservations *reservations)
{
    struct rb_lifetimes *local = rb_scheme_local(self);
    scan(self, reservations);
    rb_limbo_free_expired(self, &local->limbo);
}

void rb_lifetimes_detach(struct rb_thread *self, const struct rb_reservations *reservations)
{
    struct rb_lifetimes *local = rb_scheme_local(self);
    scan(self, reservations);
    rb_limbo_abandon(self, &local->limbo, orphans_of(self));
    local->kept = 0;
}

/* For each thread: what its last scan kept, what it retires until the next, and what an earlier
 * owner of its record left to be adopted. */
int64_t rb_lifetimes_bound(const struct rb_domain *domain,
                           const struct rb_reservations *reservations)
{
    int64_t held = rb_era_cohort(domain, rb_era_most_held(domain)) * domain->config.threads *
                   (int64_t)reservations->most_a_thread;
    return domain->config.threads * (held + (RB_LIFETIMES_BATCH + held / 2 + RB_BAG_SIZE) + held);
}
