/* The steps of a schedule, as they are recorded when a failure is replayed. */
#ifndef RB_EXPLORE_ENGINE_TRACE_H
#define RB_EXPLORE_ENGINE_TRACE_H

#include "explore/engine/site.h"

/* Only the last so many are kept. */
#define RBX_TRACE_ENTRIES 8192

enum rbx_weight {
    RBX_ROUTINE, /* shown only in a full trace */
    RBX_NOTABLE,
    RBX_HEADING, /* a call, a return or the like, which has no source line */
};

enum rbx_deed {
    RBX_OTHER_DEED,
    RBX_READ_DEED,
    RBX_WRITE_DEED,
    RBX_UPDATE_DEED,
    RBX_SWAP_DEED,  /* a compare-and-swap that succeeded */
    RBX_FAULT_DEED, /* the access that is a race, or a use after free */
    RBX_FENCE_DEED,
    RBX_LOCK_DEED,
    RBX_UNLOCK_DEED,
    RBX_ALLOCATE_DEED,
    RBX_RETIRE_DEED,
    RBX_FREE_DEED,
    RBX_CALL_DEED,
    RBX_RETURN_DEED,
    RBX_PREEMPTION,
};

struct rbx_entry {
    enum rbx_weight weight;
    enum rbx_deed deed;
    unsigned fiber;
    rbx_site site;
    uint64_t step, own_step;
    bool in_scheme; /* it concerns only the scheme's own memory */
    bool is_own;    /* it is on the fiber's own stack, or a thread-local variable */
    bool is_atomic, acquires, releases;
    bool odd; /* it could not happen if memory were sequentially consistent and never spurious */
    bool is_needed, is_cited; /* by the failure, and by one of its notes */
    rbx_site missed;          /* the later store that a stale access passed over */
    const volatile void *address;
    size_t size;
    const void *block;
    uint64_t before, after;             /* of an operation: its times in the history */
    const void *was_link_to, *links_to; /* the blocks that those two point to */
    char text[160];
};

#define RBX_INITIAL_VALUE " (the initial value)"

/* If set, it is told the place of each entry that is about to be added. */
extern void (*rbx_trace_watcher)(size_t n);

/* Before each schedule. Only the steps from `first_step` on are recorded. */
void rbx_trace_reset(bool record, uint64_t first_step);

/* A short trace leaves out what comes before this. */
void rbx_trace_mark_start(void);

/* While threads only spin, there is nothing to tell. */
void rbx_trace_pause(bool paused);

bool rbx_trace_is_recording(void);

/* The arguments are evaluated only if the step is recorded. */
#define rbx_trace(...)                                                                             \
    (RB_UNLIKELY(rbx_tracing) && rbx_trace_is_recording() ? (void)rbx_trace_add(__VA_ARGS__)       \
                                                          : (void)0)

/* Adds the entry of a fence. */
void rbx_trace_fence(const char *text, bool acquires, bool releases);

/* Says what the entry that rbx_trace() has just added does, and to which bytes. */
void rbx_trace_deed(enum rbx_deed deed, const volatile void *address, size_t size,
                    const void *block);

/* Returns the entry, for the caller to say more in. */
RB_PRINTF(2) struct rbx_entry *rbx_trace_add(enum rbx_weight weight, const char *format, ...);

/* The entries that are still kept are those from `first` to before `end`. */
struct rbx_trace_extent {
    size_t first, start, end;
    bool is_whole;
};

struct rbx_trace_extent rbx_trace_extent(void);
struct rbx_entry *rbx_trace_entry(size_t n);

#endif
