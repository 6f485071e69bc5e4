/* Accounting in the style of RCU, for threads. A record is never changed: the writer publishes a
 * fresh one and retires the old. A reader never retries and never tears. The price is an allocation
 * for every write, and a scheme to decide when the old record can go. */
#include "seqlock-accounting/allocation.h"

struct record {
    struct usage devices[BUSY_DEVICES];
};

struct account {
    RB_OWN_LINE rb_link record;
};

struct snapshots {
    unsigned count;
    struct account accounts[];
};

enum { OLD_GUARD, NEW_GUARD };

static bool snapshot_change(struct rb_thread *self, void *instance, unsigned account, rb_key bytes,
                            bool add)
{
    rb_link *link = &((struct snapshots *)instance)->accounts[account].record;
    rb_enter(self);
    struct record *old = rb_node(rb_load(self, OLD_GUARD, link));
    struct record *new = rb_alloc(self, NEW_GUARD);
    *new = *old;
    usage_change(&new->devices[device_of(bytes)], category_of(bytes),
                 add ? bytes : -(uint64_t)bytes);
    rb_store(self, link, rb_ref_to(new));
    rb_retire(self, old);
    rb_leave(self);
    return true;
}

static struct ledger_reading read_record(rb_ref ref, unsigned device)
{
    struct ledger_reading reading = {0};
    usage_copy(&((struct record *)rb_node(ref))->devices[device], &reading);
    return reading;
}

static enum rb_sum_quality snapshot_sum(struct rb_thread *self, void *instance, rb_key choice)
{
    struct snapshots *all = instance;
    struct ledger_reading sum = {0};
    rb_enter(self);
    for (struct account *account = all->accounts; account < all->accounts + all->count; account++)
        reading_add(&sum,
                    read_record(rb_load(self, OLD_GUARD, &account->record), device_of(choice)));
    rb_leave(self);
    return judge_sum(self, sum);
}

static void *snapshot_create(struct rb_thread *self, struct rb_sizing sizing)
{
    struct snapshots *all = rb_zalloc(sizeof *all + account_count(sizing) * sizeof *all->accounts);
    all->count = account_count(sizing);
    for (unsigned i = 0; i < all->count; i++) {
        rb_enter(self);
        struct record *record = rb_alloc(self, NEW_GUARD);
        *record = (struct record){0};
        rb_store(self, &all->accounts[i].record, rb_ref_to(record));
        rb_leave(self);
    }
    return all;
}

static void snapshot_destroy(struct rb_thread *self, void *instance)
{
    struct snapshots *all = instance;
    for (unsigned i = 0; i < all->count; i++) {
        rb_enter(self);
        struct record *record = rb_node(rb_load(self, OLD_GUARD, &all->accounts[i].record));
        rb_store(self, &all->accounts[i].record, RB_NULL);
        rb_discard(self, record);
        rb_leave(self);
    }
    free(all);
}

static const char *snapshot_walk(void *instance, rb_visitor *visit, void *context)
{
    struct snapshots *all = instance;
    const char *defect = NULL;
    for (unsigned i = 0; i < all->count * BUSY_DEVICES && !defect; i++)
        defect = visit_usage(
            read_record(rb_peek(&all->accounts[i / BUSY_DEVICES].record), i % BUSY_DEVICES), visit,
            context);
    return defect;
}

const struct rb_structure rb_this_structure = {
    .name = "snapshot-accounting",
    .kind = RB_ACCOUNTS,
    .has_demos = true,
    .algorithms = {{.name = "snapshot",
                    .summary = "publish a fresh record, and retire the old one",
                    .node = {.size = sizeof(struct record)},
                    .create = snapshot_create,
                    .destroy = snapshot_destroy,
                    .walk = snapshot_walk,
                    .accounts = {.change = snapshot_change, .sum = snapshot_sum}}},
};
