/* Races and leaks that the user has asked to have listed, so that the search goes on past them. */
#ifndef RB_EXPLORE_ENGINE_WARNINGS_H
#define RB_EXPLORE_ENGINE_WARNINGS_H

#include "explore/engine/finding.h"
#include "explore/engine/schedule.h"

#define RBX_MAX_WARNINGS 1024

struct rbx_warning {
    enum rbx_finding finding;
    uint64_t key; /* made of the places in the code that it involves; or 0, if it was its schedule's
                     finding */
    struct rbx_schedule schedule; /* that first met it */
};

struct rbx_warnings {
    uint32_t kinds;        /* of finding, as a set of bits */
    size_t count, settled; /* only the first `settled` have their schedule */
    struct rbx_warning list[RBX_MAX_WARNINGS];
};

extern struct rbx_warnings rbx_warnings;

/* The same in every run, wherever the code is loaded. */
uint64_t rbx_place_of(const void *code);

/* Of the calling fiber's place, and of its last few calls. */
uint32_t rbx_hash_of_place(void);

/* Stands for where the calling fiber is. It is worked out only if there can be warnings. */
static inline uint32_t rbx_place_key(void)
{
    return RB_UNLIKELY(rbx_warnings.kinds || rbx_schedule.stop_at) ? rbx_hash_of_place() : 0;
}

/* If so, it is listed, and the schedule is to go on. */
bool rbx_is_only_warning(enum rbx_finding finding, uint64_t key);

#endif
