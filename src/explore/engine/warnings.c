#include "explore/engine/warnings.h"

#include <sys/auxv.h>

#include "sync/random.h"

enum { CALLERS = 4 }; /* enough to get out of the C++ library's headers */

enum { PAGE = 4096 };

struct rbx_warnings rbx_warnings;

uint64_t rbx_place_of(const void *code)
{
    static uintptr_t executable;
    if (!executable)
        executable = getauxval(AT_PHDR);
    uint64_t offset = (uintptr_t)code - executable;
    return offset <= UINT32_MAX ? offset : (uintptr_t)code % PAGE;
}

uint32_t rbx_hash_of_place(void)
{
    uint64_t hash = rb_mix(rbx_place_of(rbx_calls[rbx_self()].latest));
    const struct rbx_call *call;
    for (unsigned depth = 0; depth < CALLERS && (call = rbx_call_of(rbx_self(), depth)); depth++)
        hash = rb_mix(hash + rbx_place_of(call->from));
    return (uint32_t)hash;
}

bool rbx_is_only_warning(enum rbx_finding finding, uint64_t key)
{
    struct rbx_warnings *all = &rbx_warnings;
    if (rbx_schedule.stop_at)
        return key != rbx_schedule.stop_at;
    if (!(all->kinds & RBX_BIT(finding)))
        return false;
    for (size_t i = 0; i < all->count; i++)
        if (all->list[i].finding == finding && all->list[i].key == key)
            return true;
    if (all->count < RBX_MAX_WARNINGS)
        all->list[all->count++] = (struct rbx_warning){.finding = finding, .key = key};
    return true;
}
