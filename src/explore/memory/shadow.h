/* What is remembered about each word of memory: the accesses that a later one could race with, and
 * the atomic variables and locks that live there. */
#ifndef RB_EXPLORE_MEMORY_SHADOW_H
#define RB_EXPLORE_MEMORY_SHADOW_H

#include "explore/engine/clock.h"
#include "explore/memory/blocks.h"

/* An access is any mix of these. With none, it is an atomic read. */
enum { RBX_WRITE = 1, RBX_PLAIN = 2, RBX_FREE = 4 };

/* The start of a record that another module keeps about some bytes. */
struct rbx_tenant {
    struct rbx_tenant *next;
    char *address;
    size_t size;
};

/* Is told of each race that the schedule goes on past. */
typedef void rbx_race_handler(unsigned other, bool other_wrote);

void rbx_shadow_reset(rbx_race_handler *raced);

/* Reports a use after free or a data race, if this access is one, and remembers the access. */
void rbx_check_access(const volatile void *address, size_t size, unsigned traits);

/* When each fiber last wrote any of the bytes, and last read any. An access may be left out if it
 * happens before one of these. */
struct rbx_last_accesses {
    struct rbx_view writes;
    struct rbx_fibers readers;
    uint32_t read_at[RBX_MAX_FIBERS];
};

/* It lasts until the next call. */
const struct rbx_last_accesses *rbx_last_accesses(const volatile void *address, size_t size);

/* Forgets the accesses to memory that is being freed. */
void rbx_forget_accesses(const void *address, size_t size);

/* The list of those that start in the same 16 bytes. */
struct rbx_tenant **rbx_tenants_near(const volatile void *address);

/* Unlinks those that overlap the bytes, and returns them as a list. */
struct rbx_tenant *rbx_evict_tenants(const volatile void *address, size_t size);

#endif
