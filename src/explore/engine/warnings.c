#include "explore/engine/warnings.h"

#include "sync/random.h"

enum { CALLERS = 4 }; /* enough to get out of the C++ library's headers */

struct rbx_warnings rbx_warnings;

uint32_t rbx_hash_of_place(void)
{
    uint64_t hash = rb_mix((uintptr_t)rbx_calls[rbx_self()].latest);
    const struct rbx_call *call;
    for (unsigned depth = 0; depth < CALLERS && (call = rbx_call_of(rbx_self(), depth)); depth++)
        hash = rb_mix(hash + (uintptr_t)call->from);
    return (uint32_t)hash;
}

bool rbx_is_only_warning(enum rbx_finding finding, uint64_t key)
{
    struct rbx_warnings *all = &rbx_warnings;
    if (!(all->kinds & RBX_BIT(finding)))
        return false;
    if (all->telling)
        return all->telling->finding != finding || all->telling->key != key;
    for (size_t i = 0; i < all->count; i++)
        if (all->list[i].finding == finding && all->list[i].key == key)
            return true;
    if (all->count < RBX_MAX_WARNINGS)
        all->list[all->count++] = (struct rbx_warning){.finding = finding, .key = key};
    return true;
}
