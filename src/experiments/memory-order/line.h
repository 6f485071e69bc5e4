/* MESI: the states that a cache line has in one core's cache, and how an access changes them. */
#ifndef RB_MEMORY_ORDER_LINE_H
#define RB_MEMORY_ORDER_LINE_H

#include <stdbool.h>

enum line_state {
    INVALID,   /* not in this cache */
    SHARED,    /* the same as memory; other caches may have it too */
    EXCLUSIVE, /* the same as memory; no other cache has it, so a store need tell nobody */
    MODIFIED,  /* newer than memory; no other cache has it */
};

static inline char state_letter(enum line_state state)
{
    return "ISEM"[state];
}

static inline enum line_state after_own_access(enum line_state state, bool is_store,
                                               bool is_elsewhere)
{
    if (is_store)
        return MODIFIED;
    if (state != INVALID)
        return state;
    return is_elsewhere ? SHARED : EXCLUSIVE;
}

static inline enum line_state after_foreign_access(enum line_state state, bool is_store)
{
    return is_store || state == INVALID ? INVALID : SHARED;
}

#endif
