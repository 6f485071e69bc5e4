#include "explore/engine/bounds.h"

#include "explore/engine/warnings.h"

enum { MOST_PLACES = 64 };

/* The places that a fiber has come to, in order. Coming back to one ends the loops after it. */
static struct turns {
    unsigned count;
    uint64_t hook;
    struct turn {
        uint32_t place, number;
        uint64_t mark;
    } list[MOST_PLACES];
} turns[RBX_MAX_FIBERS];

void rbx_forget_turns(unsigned fiber)
{
    turns[fiber].count = 0;
}

unsigned rbx_count_turn(uint64_t mark)
{
    struct turns *own = &turns[rbx_self()];
    if (own->hook == rbx_calls[rbx_self()].hooks)
        return 0;
    own->hook = rbx_calls[rbx_self()].hooks;
    struct turn now = {rbx_hash_of_place(), 1, mark};
    unsigned at = 0;
    while (at < own->count && own->list[at].place != now.place)
        at++;
    if (at < own->count)
        now.number = own->list[at].number + (own->list[at].mark != mark);
    if (at < MOST_PLACES) {
        own->list[at] = now;
        own->count = at + 1;
    }
    return now.number;
}
