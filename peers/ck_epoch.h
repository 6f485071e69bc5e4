/* Concurrency Kit's ck_epoch behind the reclamation contract, polled as often as ebr is. */
#include <ck_epoch.h>

#include "reclaim/limbo.h"
#include "reclaim/scheme.h"

struct ck_thread {
    ck_epoch_record_t record;
    unsigned retired;
};

/* A callback is given nothing but the entry. */
static _Thread_local struct rb_thread *ck_caller;

static inline void ck_free(ck_epoch_entry_t *entry)
{
    rb_node_free(ck_caller, entry + 1);
}

static inline ck_epoch_record_t *ck_record(struct rb_thread *thread)
{
    return &((struct ck_thread *)rb_scheme_local(thread))->record;
}

static inline void ck_start(struct rb_domain *domain)
{
    ck_epoch_init(rb_scheme_shared(domain));
    for (unsigned i = 0; i < domain->config.threads; i++)
        ck_epoch_register(rb_scheme_shared(domain), ck_record(rb_domain_thread(domain, i)), NULL);
}

static inline void ck_enter(struct rb_thread *self)
{
    ck_epoch_begin(ck_record(self), NULL);
}

static inline void ck_flush(struct rb_thread *self)
{
    ck_caller = self;
    ck_epoch_poll(ck_record(self));
}

static inline void ck_leave(struct rb_thread *self)
{
    struct ck_thread *local = rb_scheme_local(self);
    ck_epoch_end(&local->record, NULL);
    if (RB_UNLIKELY(local->retired >= RB_BAG_SIZE)) {
        local->retired = 0;
        ck_flush(self);
    }
}

static inline void ck_retire(struct rb_thread *self, void *node)
{
    struct ck_thread *local = rb_scheme_local(self);
    ck_epoch_call(&local->record, (ck_epoch_entry_t *)node - 1, ck_free);
    local->retired++;
}

static inline void ck_drain(struct rb_thread *self)
{
    ck_caller = self;
    for (unsigned i = 0; i < self->domain->config.threads; i++)
        ck_epoch_barrier(ck_record(rb_domain_thread(self->domain, i)));
}

static const struct rb_scheme rb_scheme = {
    .name = "ck_epoch",
    .summary = "Concurrency Kit's epochs",
    .shared_size = sizeof(ck_epoch_t),
    .thread_size = sizeof(struct ck_thread),
    .header_size = sizeof(ck_epoch_entry_t),
    .start = ck_start,
    .flush = ck_flush,
    .drain = ck_drain,
    .enter = ck_enter,
    .leave = ck_leave,
    .retire = ck_retire,
};
