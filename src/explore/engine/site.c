/* Sites form a tree: each is one more call on top of its parent, and a root is a thread's name. */
#include "explore/engine/site.h"

#include <stdio.h>

#include "sync/random.h"

enum { SLOTS = 1 << 16, NAMED_THREADS = 1000 };

struct rbx_calls rbx_calls[RBX_MAX_FIBERS];
uint64_t rbx_steps_of[RBX_MAX_FIBERS];
RBX_PER_FIBER(rbx_steps_of);
bool rbx_tracing;

static struct {
    const void *address;
    rbx_site parent;
} sites[SLOTS]; /* a hash table */

static size_t site_count;

/* If the table fills, sites lose their innermost calls. */
static rbx_site intern(rbx_site parent, const void *address)
{
    if (!address)
        return parent;
    for (uint64_t probe = rb_mix((uintptr_t)address + ((uint64_t)parent << 48));; probe++) {
        rbx_site site = (rbx_site)(1 + probe % (SLOTS - 1));
        if (sites[site].address == address && sites[site].parent == parent)
            return site;
        if (sites[site].address)
            continue;
        if (site_count > SLOTS / 2)
            return parent;
        site_count++;
        sites[site].address = address;
        sites[site].parent = parent;
        return site;
    }
}

const struct rbx_call *rbx_call_of(unsigned fiber, unsigned n)
{
    const struct rbx_calls *calls = &rbx_calls[fiber];
    if (n >= calls->depth || n >= RBX_CALL_DEPTH - 1)
        return NULL;
    return &calls->calls[(calls->depth - 1 - n) % RBX_CALL_DEPTH];
}

rbx_site rbx_site_of(unsigned fiber)
{
    unsigned depth = 0;
    while (rbx_call_of(fiber, depth))
        depth++;
    rbx_site site = intern(0, rbx_calls[fiber].thread);
    while (depth-- > 0)
        site = intern(site, rbx_call_of(fiber, depth)->from);
    return intern(site, rbx_calls[fiber].latest);
}

const char *rbx_site_thread(rbx_site site)
{
    while (sites[site].parent)
        site = sites[site].parent;
    return site ? sites[site].address : "a thread";
}

size_t rbx_site_addresses(rbx_site site, const void *addresses[RBX_CALL_DEPTH])
{
    size_t count = 0;
    for (; sites[site].parent && count < RBX_CALL_DEPTH; site = sites[site].parent)
        addresses[count++] = sites[site].address;
    return count;
}

const char *rbx_thread_name(unsigned number)
{
    static char names[NAMED_THREADS][12];
    if (number >= NAMED_THREADS)
        return "a thread";
    if (!*names[number])
        snprintf(names[number], sizeof *names, "thread %u", number);
    return names[number];
}
