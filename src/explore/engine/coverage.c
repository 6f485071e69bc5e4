#include "explore/engine/coverage.h"

#include <stdint.h>
#include <string.h>

#include "sync/random.h"

enum { SLOTS = 1 << 14 };

static const void *seen[SLOTS]; /* a hash table */
static size_t count;

bool rbx_covering;

void rbx_coverage_start(void)
{
    memset(seen, 0, sizeof seen);
    count = 0;
    rbx_covering = true;
}

void rbx_coverage_stop(void)
{
    rbx_covering = false;
}

size_t rbx_coverage_count(void)
{
    return count;
}

void rbx_cover(const void *address)
{
    size_t slot = rb_mix((uintptr_t)address) % SLOTS;
    while (seen[slot] && seen[slot] != address)
        slot = (slot + 1) % SLOTS;
    if (!seen[slot] && count < SLOTS / 2) {
        seen[slot] = address;
        count++;
    }
}
