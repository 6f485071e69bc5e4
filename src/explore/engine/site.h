/* Where each fiber is. A site names a thread and its whole call stack at one moment, in one number.
 * Sites are made only while a failure is replayed, so the search pays just for the call stacks. */
#ifndef RB_EXPLORE_ENGINE_SITE_H
#define RB_EXPLORE_ENGINE_SITE_H

#include "explore/engine/fiber.h"
#include "sync/compiler.h"

#define RBX_CALL_DEPTH 64

typedef uint32_t rbx_site; /* 0 is nowhere */

struct rbx_call {
    const void *from;   /* the address that it returns to */
    const void *inside; /* an address in the function that was called */
    const void *frame;  /* that function's frame pointer */
    uint64_t began;     /* at this hook of its fiber */
    uint32_t time;      /* and at this time of its clock */
};

struct rbx_calls {
    const void *latest; /* where the tested code last called the explorer from */
    uint64_t hooks;     /* how often it has */
    const void *stack;  /* all of the tested code's state lies on the stack above this */
    const void *floor;  /* the lowest address of its live frames, if `stack` is still `marked` */
    const void *marked;
    uint64_t operands; /* a hash of the values that its latest atomic access was given */
    unsigned depth;
    const char *thread;                    /* as reports name it */
    struct rbx_call calls[RBX_CALL_DEPTH]; /* a ring */
};

extern RBX_DIRECT struct rbx_calls rbx_calls[RBX_MAX_FIBERS];

/* How many steps each has come to in this schedule. */
extern RBX_DIRECT uint64_t rbx_steps_of[RBX_MAX_FIBERS];

/* Whether this schedule is being replayed for a report. */
extern RBX_DIRECT bool rbx_tracing;

rbx_site rbx_site_of(unsigned fiber);

static inline rbx_site rbx_here(void)
{
    return RB_UNLIKELY(rbx_tracing) ? rbx_site_of(rbx_self()) : 0;
}

const char *rbx_site_thread(rbx_site site);

/* From the innermost call outwards. Returns how many there are. */
size_t rbx_site_addresses(rbx_site site, const void *addresses[RBX_CALL_DEPTH]);

/* The nth call from the top of a fiber's stack, or NULL. */
const struct rbx_call *rbx_call_of(unsigned fiber, unsigned n);

/* "thread 3", in a text that lasts. */
const char *rbx_thread_name(unsigned number);

#endif
