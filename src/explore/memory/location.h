/* The history of an atomic variable: its recent stores, in modification order, and who has seen
 * each. Memory itself holds the value of the last. */
#ifndef RB_EXPLORE_MEMORY_LOCATION_H
#define RB_EXPLORE_MEMORY_LOCATION_H

#include "explore/engine/site.h"
#include "explore/memory/shadow.h"

/* Older stores are forgotten, which only rules out some very stale reads. */
#define RBX_HISTORY 64

struct rbx_store {
    struct rbx_store *older, *newer;
    __uint128_t value;
    uint64_t number; /* from a systematic strategy */
    double rank;     /* rises along modification order */
    unsigned fiber; /* that made it, and that fiber's time; 0 for the value that was there before */
    uint32_t time;
    uint32_t sc_number; /* among the seq_cst stores in the order they ran, or 0 */
    uint32_t event;     /* its place in the model's graph, if one is kept */
    bool is_update;     /* it read `older`, so nothing may come between them */
    rbx_site site;
    const void *code;
    unsigned readers;         /* later fibers have not read it */
    uint32_t *read_at;        /* when each fiber did, or 0: first, or under tso last */
    struct rbx_view released; /* what an acquire gets by reading it */
};

/* A fiber's last release store, whose sequence its later stores to the variable continue. */
struct rbx_release_head {
    struct rbx_release_head *next;
    unsigned fiber;
    struct rbx_view released;
};

struct rbx_location {
    struct rbx_tenant tenant;
    struct rbx_store *newest, *oldest;
    unsigned count;
    /* It is accessed in more than one size, which C11 does not define. It then acts as a lock
     * does: every access sees the last, and acquires and releases. */
    bool is_mixed;
    bool has_ended; /* it only keeps what was released, until another takes its place */
    struct rbx_fibers earlier_readers; /* the fibers that read its bytes before it began */
    struct rbx_release_head *heads;
    struct rbx_place *place; /* see sc_graph.h */
};

static inline uint32_t *rbx_read_at(struct rbx_store *store, unsigned fiber)
{
    while (store->readers <= fiber)
        store->read_at[store->readers++] = 0;
    return &store->read_at[fiber];
}

static inline __uint128_t rbx_value_at(const volatile void *address, size_t size)
{
    switch (size) {
    case 1:
        return *(const volatile uint8_t *)address;
    case 2:
        return *(const volatile uint16_t *)address;
    case 4:
        return *(const volatile uint32_t *)address;
    case 8:
        return *(const volatile uint64_t *)address;
    default: {
        __uint128_t value;
        memcpy(&value, (const void *)address, sizeof value);
        return value;
    }
    }
}

static inline void rbx_set_value_at(volatile void *address, size_t size, __uint128_t value)
{
    switch (size) {
    case 1:
        *(volatile uint8_t *)address = (uint8_t)value;
        break;
    case 2:
        *(volatile uint16_t *)address = (uint16_t)value;
        break;
    case 4:
        *(volatile uint32_t *)address = (uint32_t)value;
        break;
    case 8:
        *(volatile uint64_t *)address = (uint64_t)value;
        break;
    default:
        memcpy((void *)address, &value, sizeof value);
    }
}

void rbx_locations_reset(void);

/* Starts a history if there is none, or if memory was changed behind its back. */
struct rbx_location *rbx_location_at(const volatile void *address, size_t size);

/* The one that has just these bytes and their value; or NULL. */
struct rbx_location *rbx_exact_location(const volatile void *address, size_t size);

/* Starts a history of just these bytes. What is left of those that it overlaps has ended. */
struct rbx_location *rbx_split_off(const volatile void *address, size_t size);

/* Ends those that overlap the bytes, and joins what their newest stores released into `view`. */
void rbx_end_histories(const volatile void *address, size_t size, struct rbx_view *view);

/* Adds a store by the calling fiber, which has released nothing yet. */
struct rbx_store *rbx_add_store(struct rbx_location *location, struct rbx_store *after,
                                __uint128_t value);

/* The rank that such a store would get. */
double rbx_rank_after(const struct rbx_store *store);

/* The calling fiber's; or NULL, if it has none and none is to be made. */
struct rbx_view *rbx_release_head(struct rbx_location *location, bool make);

/* After a plain write or a free, the old stores can no longer be read. */
void rbx_forget_locations(const volatile void *address, size_t size);

/* What has been released through a lock or the like, which is known by any one of its bytes. */
struct rbx_view *rbx_released_at(const volatile void *address);

#endif
