/* All that decides what happens in one schedule, and so all that a replay ID has to hold. */
#ifndef RB_EXPLORE_ENGINE_SCHEDULE_H
#define RB_EXPLORE_ENGINE_SCHEDULE_H

#include <stdbool.h>
#include <stdint.h>

/* Ways to make a failing schedule simpler, as bits of `trims`. The first two kinds have a bit for
 * each of a scenario's operations, or for each thread of a program. */
enum {
    RBX_PARTS = 24,
    RBX_TRIM_OPERATION = 0,         /* leave it out */
    RBX_TRIM_ODDITIES = RBX_PARTS,  /* it meets no stale value and no spurious failure */
    RBX_TRIM_REUSE = 2 * RBX_PARTS, /* freed addresses are not handed out again */
    RBX_TRIM_PROLOGUE,
    RBX_TRIM_FLUSHES,
    RBX_TRIM_KEYS,    /* they are the least ones */
    RBX_TRIM_PREFILL, /* a bit for each element, up to the last bit */
    RBX_TRIMS = 64,
};

/* What an empty asm that clobbers memory is taken for. Code from before C11 orders volatile
 * accesses with it, which is right on x86 and on no weaker machine. */
enum rbx_barriers { RBX_BARRIERS_IDLE, RBX_BARRIERS_AS_ON_X86, RBX_BARRIERS_UNSUPPORTED };

/* Under RBX_CXX20 only updates continue a release sequence, and under RBX_SC every atomic access
 * is seq_cst. */
enum rbx_model_name { RBX_C11, RBX_CXX20, RBX_SC, RBX_TSO };

/* A sampler's ways to interleave. */
enum rbx_style {
    RBX_USUAL_STYLES,
    RBX_SKIPS_PLAIN_ACCESSES, /* the same, but with no pause at those, though races are let pass */
    RBX_CONTENDS,             /* fibers are held up just before their swaps, which often fail */
    RBX_TAKES_TURNS,          /* strictly, each up to its next write */
    RBX_STOPS_AT_PLACES,      /* all at the same few, so that a crowd stands half way through */
};

#define RBX_MOST_BRANCHES 8

/* From that step on, the sampler draws other numbers. */
struct rbx_branch {
    uint16_t step, salt;
};

struct rbx_schedule {
    unsigned algorithm;
    uint64_t seed; /* makes up the scenario and, with the variation, interleaves it */
    uint64_t variation;
    struct rbx_branch branches[RBX_MOST_BRANCHES]; /* in order; a step of 0 ends them */
    enum rbx_style style;
    uint64_t trims;
    uint64_t weakened; /* an order to take as weaker, or 0: see runtime/orders.h */
    uint64_t
        stop_at; /* the key of a race or a leak that alone is a finding, or 0: see warnings.h */
    const char *path; /* the choices of a systematic search, in place of random ones; or NULL */
    unsigned threads, operations; /* of a scenario that is kept small, or 0 */
    unsigned unroll;              /* the most turns of a loop, or 0 */
    enum rbx_barriers barriers;
    enum rbx_model_name model;
    bool tolerate_races; /* a data race is noted, and the schedule goes on */
};

/* The one that is running. */
extern struct rbx_schedule rbx_schedule;

static inline bool rbx_trimmed(unsigned bit)
{
    return rbx_schedule.trims >> bit & 1;
}

#endif
