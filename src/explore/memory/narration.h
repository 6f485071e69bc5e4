/* Puts an access to memory in the trace. */
#ifndef RB_EXPLORE_MEMORY_NARRATION_H
#define RB_EXPLORE_MEMORY_NARRATION_H

#include "explore/engine/finding.h"
#include "explore/engine/trace.h"
#include "explore/memory/model.h"

struct rbx_narration {
    const char *verb;
    enum rbx_deed deed;
    const volatile void *address;
    size_t size;
    __uint128_t before, value;      /* shown if the size is that of a number */
    const struct rbx_store *passed; /* the first of the later stores that it passed over, or NULL */
    bool spurious, is_plain;
    enum rbx_order order;
};

void rbx_narrate_in_full(const struct rbx_narration *access);

/* Only the copy needs an address, so a search does not even fill in the record. */
RB_INLINE void rbx_narrate(struct rbx_narration access)
{
    rbx_result.oddities += access.passed || access.spurious;
    if (RB_UNLIKELY(rbx_tracing)) {
        struct rbx_narration copy = access;
        rbx_narrate_in_full(&copy);
    }
}

#endif
