/* The life cycle that domain.h declares. It calls into the scheme, which is built on a domain. */
#include "reclaim/domain.h"

#include <stdlib.h>

#include "reclaim/scheme.h"
#include "sync/fail.h"
#include "sync/fence.h"

struct rb_domain *rb_domain_create(const struct rb_scheme *scheme, struct rb_domain_config config)
{
    if (!rb_scheme_takes(scheme, config.node))
        rb_fail(RB_EXIT_USAGE,
                "the scheme '%s' writes links itself but does not set any_layout, so it cannot "
                "take this structure, whose nodes differ",
                scheme->name);
    size_t extra_lines = (scheme->thread_size + RB_CACHE_LINE - 1) / RB_CACHE_LINE;
    struct rb_domain *domain = rb_zalloc(sizeof *domain + scheme->shared_size);
    domain->scheme = scheme;
    domain->config = config;
    domain->record_size = sizeof(struct rb_thread) + extra_lines * RB_CACHE_LINE;
    domain->records = rb_zalloc(config.threads * domain->record_size);
    for (unsigned i = 0; i < config.threads; i++) {
        struct rb_thread *thread = rb_domain_thread(domain, i);
        thread->domain = domain;
        thread->header_size = scheme->header_size;
        thread->block_size = scheme->header_size + config.node.size;
        thread->layout_of = config.node.of;
        thread->watch = config.watch;
        thread->index = i;
    }
    rb_fence_setup();
    if (scheme->start)
        scheme->start(domain);
    return domain;
}

void rb_domain_destroy(struct rb_domain *domain)
{
    free(domain->records);
    free(domain);
}

struct rb_thread *rb_attach(struct rb_domain *domain)
{
    /* A pass can miss every free record while others come and go, so make a few. */
    for (unsigned i = 0; i < 64 * domain->config.threads; i++) {
        struct rb_thread *self = rb_domain_thread(domain, i % domain->config.threads);
        if (atomic_load(&self->attached) || atomic_exchange(&self->attached, true))
            continue;
        if (domain->scheme->attach)
            domain->scheme->attach(self);
        return self;
    }
    rb_fail(RB_EXIT_RESOURCE, "more than %u threads attached to a domain", domain->config.threads);
}

void rb_detach(struct rb_thread *self)
{
    if (self->domain->scheme->detach)
        self->domain->scheme->detach(self);
    atomic_store(&self->attached, false);
}

void rb_idle(struct rb_thread *self)
{
    if (self->domain->scheme->idle)
        self->domain->scheme->idle(self);
}

void rb_flush(struct rb_thread *self)
{
    if (self->domain->scheme->flush)
        self->domain->scheme->flush(self);
}

void rb_drain(struct rb_thread *self)
{
    if (self->domain->scheme->drain)
        self->domain->scheme->drain(self);
}

#ifndef RB_EXPLORED /* The explorer has its own. */
void rb_guard_out_of_range(unsigned guard, unsigned guards)
{
    rb_warn("guard %u is out of range: this structure has %u guards, numbered from 0. For more, "
            "#define RB_GUARDS before it includes reclaim/reclaim.h",
            guard, guards);
    abort();
}
#endif

struct rb_totals rb_domain_totals(const struct rb_domain *domain)
{
    if (domain->scheme->count)
        return domain->scheme->count();
    struct rb_totals totals = {0};
    for (unsigned i = 0; i < domain->config.threads; i++) {
        const struct rb_thread *thread = rb_domain_thread(domain, i);
        totals.allocated += rb_counter_read(&thread->allocated);
        totals.freed += rb_counter_read(&thread->freed);
        totals.garbage += rb_counter_read(&thread->garbage);
        totals.bytes += rb_counter_read(&thread->bytes);
        totals.garbage_bytes += rb_counter_read(&thread->garbage_bytes);
    }
    if (!domain->config.node.of) {
        int64_t block_size = (int64_t)rb_domain_thread(domain, 0)->block_size;
        totals.bytes = (totals.allocated - totals.freed) * block_size;
        totals.garbage_bytes = totals.garbage * block_size;
    }
    return totals;
}
