/* A domain is one structure's nodes, the threads that use them, and the scheme that frees them.
 *
 * One thread creates the domain. Then up to `threads` threads may be attached at a time, and may
 * attach and detach concurrently; a record belongs to the thread that attached. To finish, the
 * last attached thread drains and detaches, and anyone destroys the domain. */
#ifndef RB_RECLAIM_DOMAIN_H
#define RB_RECLAIM_DOMAIN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "sync/atomics.h"
#include "sync/compiler.h"
#include "sync/counter.h"

RB_BEGIN_C

struct rb_scheme;
struct rb_watch;
struct rb_probe;

/* A node is aligned to 8 bytes, and owns `links` links in a row, which start at its first byte
 * unless `first_link` gives another offset. */
struct rb_layout {
    size_t size;
    unsigned links;
    unsigned first_link;

    /* Only for a domain whose nodes differ: gives the layout that a node was allocated with, from
     * fields that never change. `size` is then the bytes that an element takes on average. */
    struct rb_layout (*of)(const void *node);
};

struct rb_domain_config {
    struct rb_layout node;
    unsigned threads;
    uint64_t delay_ms;            /* for a scheme that goes by the clock */
    const uint64_t *simulated_ns; /* optional: replaces that clock */
    struct rb_watch *watch;       /* optional: see probe.h */
};

/* The scheme's own shared state follows it in memory. */
struct rb_domain {
    RB_OWN_LINE const struct rb_scheme *scheme;
    struct rb_domain_config config;
    char *records;
    size_t record_size;
};

/* The scheme's own per-thread state follows it in memory. */
struct rb_thread {
    RB_OWN_LINE struct rb_domain *domain;
    rb_counter allocated;
    rb_counter freed;
    rb_counter garbage; /* +1 where a node is retired, -1 where it is freed: only the sum counts */
    rb_counter restarts;
    rb_counter steps, remote_steps;  /* for a structure that counts its accesses to shared memory */
    rb_counter bytes, garbage_bytes; /* kept only if the nodes differ */
    struct rb_layout (*layout_of)(const void *node); /* NULL unless they do */
    size_t header_size; /* bytes that the scheme keeps in front of each node */
    size_t block_size;  /* header and node */
    void *stock;        /* see rb_stock_block() */
    struct rb_watch *watch;
    struct rb_probe *probe;
    unsigned index; /* below config.threads, and unique among attached threads */
    atomic_bool attached;
};

/* Counts over all threads, past and present. */
struct rb_totals {
    int64_t allocated;
    int64_t freed;
    int64_t garbage;
    int64_t bytes; /* in use, the scheme's headers included */
    int64_t garbage_bytes;
};

struct rb_domain *rb_domain_create(const struct rb_scheme *scheme, struct rb_domain_config config);
void rb_domain_destroy(struct rb_domain *domain);

struct rb_thread *rb_attach(struct rb_domain *domain);
void rb_detach(struct rb_thread *self);

/* Says that no operation will follow for a while, for schemes that would otherwise wait for one. */
void rb_idle(struct rb_thread *self);

/* Frees what the scheme can free now, without waiting. Call it outside an operation. */
void rb_flush(struct rb_thread *self);

/* Frees all garbage. No other thread may be attached, and none may attach later. */
void rb_drain(struct rb_thread *self);

/* Any thread may call it at any time. It is exact once the domain's threads are at rest. */
struct rb_totals rb_domain_totals(const struct rb_domain *domain);

/* Says so, and aborts. */
__attribute__((noreturn, cold)) void rb_guard_out_of_range(unsigned guard, unsigned guards);

static inline struct rb_thread *rb_domain_thread(const struct rb_domain *domain, unsigned index)
{
    return (struct rb_thread *)(domain->records + index * domain->record_size);
}

RB_END_C

#endif
