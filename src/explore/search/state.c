#include "explore/search/state.h"

#include <string.h>

#include "explore/engine/fingerprint.h"
#include "explore/search/dead_values.h"

enum { MOST_BYTES = 16384 };

/* Of the nth function from the innermost; or NULL, if there is none. */
static const struct rbx_call_site *site_in(unsigned n)
{
    const struct rbx_call *call = rbx_call_of(rbx_self(), n);
    const void *code = n ? rbx_call_of(rbx_self(), n - 1)->from : rbx_calls[rbx_self()].latest;
    return call ? rbx_call_site(code, call->inside) : NULL;
}

/* The hook was called by the innermost function itself, and has put the registers on the stack. */
static bool is_in_plain_hook(void)
{
    const struct rbx_calls *calls = &rbx_calls[rbx_self()];
    return calls->depth && calls->marked == calls->stack &&
           rbx_stack_owner(calls->floor) == rbx_self() &&
           ((const void *const *)calls->floor)[-1] == calls->latest;
}

/* All that matters in the hook's frame is the registers that it has saved. Returns false if it is
 * not known where they all are. */
static bool keep_live_registers(char *copy, const char *floor, size_t size,
                                const struct rbx_call_site *site)
{
    unsigned found = 0;
    memset(copy, 0, size);
    for (unsigned number = 0; number < RBX_REGISTERS; number++) {
        size_t below = sizeof(void *) * (1U + site->pushed_at[number]);
        if (!site->pushed_at[number] || below > size)
            continue;
        found++;
        if (!(site->dead.registers & RBX_BIT(number)))
            memcpy(copy + size - below, floor - below, sizeof(void *));
    }
    return found == RBX_KEPT_REGISTERS;
}

/* It lies between those two offsets. */
static void erase_frame(struct rbx_span copy, size_t bottom, size_t top,
                        const struct rbx_values *dead)
{
    if (top > copy.size)
        return;
    for (size_t at = top - bottom > RBX_FRAME_BYTES ? top - RBX_FRAME_BYTES : bottom; at < top;
         at++) {
        size_t bit = RBX_FRAME_BYTES - (top - at);
        copy.start[at] = (char)(dead->bytes[bit / 64] >> bit % 64 & 1 ? 0 : copy.start[at]);
    }
}

uint64_t rbx_state_print(struct rbx_step step)
{
    static char bytes[MOST_BYTES];
    const struct rbx_calls *calls = &rbx_calls[rbx_self()];
    struct rbx_span stack = rbx_stack_above(rbx_self(), calls->stack), copy = {bytes, stack.size};
    if (stack.size > MOST_BYTES || !step.address || !is_in_plain_hook() ||
        !site_in(0)->calls_an_access)
        return rbx_fingerprint();
    memcpy(bytes, stack.start, stack.size);
    const struct rbx_call_site *site = site_in(0);
    size_t floor = (size_t)((const char *)calls->floor - stack.start);
    if (!keep_live_registers(bytes, calls->floor, floor, site))
        return rbx_fingerprint();
    for (unsigned n = 0; (site = site_in(n)); n++) {
        size_t frame = (size_t)((const char *)rbx_call_of(rbx_self(), n)->frame - stack.start);
        if (frame >= floor)
            erase_frame(copy, floor, frame, &site->dead);
        floor = frame + 2 * sizeof(void *);
    }
    return rbx_fingerprint_of(copy) +
           (step.action == RBX_READS || step.action > RBX_UPDATES ? 0 : calls->operands);
}

bool rbx_result_may_be_used(void)
{
    return !is_in_plain_hook() || !(site_in(0)->dead.registers & RBX_BIT(RBX_RESULT_REGISTER));
}
