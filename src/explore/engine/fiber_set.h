/* A set of fibers. */
#ifndef RB_EXPLORE_ENGINE_FIBER_SET_H
#define RB_EXPLORE_ENGINE_FIBER_SET_H

#include <stdbool.h>
#include <stdint.h>

#define RBX_MAX_FIBERS 320

/* For a variable that every hook reads. It is reached directly, and not through a table. */
#define RBX_DIRECT __attribute__((visibility("hidden")))

/* No schedule has yet had more fibers than this. Records are made only this wide, so a schedule
 * that needs more is started again. */
extern RBX_DIRECT unsigned rbx_fiber_room;

struct rbx_fibers {
    uint64_t words[RBX_MAX_FIBERS / 64];
};

static inline bool rbx_has(const struct rbx_fibers *set, unsigned fiber)
{
    return set->words[fiber / 64] >> fiber % 64 & 1;
}

static inline void rbx_add(struct rbx_fibers *set, unsigned fiber)
{
    set->words[fiber / 64] |= UINT64_C(1) << fiber % 64;
}

static inline void rbx_drop(struct rbx_fibers *set, unsigned fiber)
{
    set->words[fiber / 64] &= ~(UINT64_C(1) << fiber % 64);
}

/* The least from `first` on, or RBX_MAX_FIBERS. */
static inline unsigned rbx_next(const struct rbx_fibers *set, unsigned first)
{
    for (; first < rbx_fiber_room; first = (first | 63) + 1) {
        uint64_t rest = set->words[first / 64] >> first % 64;
        if (rest)
            return first + (unsigned)__builtin_ctzll(rest);
    }
    return RBX_MAX_FIBERS;
}

static inline bool rbx_any(const struct rbx_fibers *set)
{
    return rbx_next(set, 0) < RBX_MAX_FIBERS;
}

/* Runs the statement that follows for each `fiber` of a set, lowest first. */
#define RBX_EACH_FIBER(fiber, set)                                                                 \
    for (unsigned(fiber) = rbx_next(set, 0); (fiber) < RBX_MAX_FIBERS;                             \
         (fiber) = rbx_next(set, (fiber) + 1))

static inline unsigned rbx_count(const struct rbx_fibers *set)
{
    unsigned count = 0;
    for (unsigned word = 0; 64 * word < rbx_fiber_room; word++)
        count += (unsigned)__builtin_popcountll(set->words[word]);
    return count;
}

/* Smaller things, such as kinds of finding, are sets of bits in a uint32_t. */
#define RBX_BIT(member) (UINT32_C(1) << (member))

#define RBX_EACH(member, set)                                                                      \
    for (uint32_t member##_left = (set), member;                                                   \
         member##_left && ((member) = (uint32_t)__builtin_ctz(member##_left), true);               \
         member##_left &= member##_left - 1)

#endif
