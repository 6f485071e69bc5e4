/* What a schedule found, and the few source lines that explain it. */
#ifndef RB_EXPLORE_ENGINE_FINDING_H
#define RB_EXPLORE_ENGINE_FINDING_H

#include "explore/engine/site.h"

#define RBX_MAX_NOTES 12
#define RBX_MOST_TICKS 64 /* of a scenario's clock */

enum rbx_finding {
    RBX_NOTHING,
    RBX_USE_AFTER_FREE,
    RBX_DOUBLE_FREE,
    RBX_LEAK,
    RBX_DEADLOCK,
    RBX_LIVELOCK,
    RBX_NOT_LINEARIZABLE,
    RBX_CORRUPT,
    RBX_CRASH,
    RBX_DATA_RACE,
    RBX_ASSERTION,
    RBX_UNINITIALISED,
    RBX_USE_AFTER_RETURN,
    RBX_UNSUPPORTED, /* neither a pass nor a failure */
};

struct rbx_result {
    enum rbx_finding finding;
    bool raced;           /* there was a data race, whatever came after it */
    bool plain_is_weak;   /* plain accesses have a history, as in a litmus test */
    bool involves_free;   /* the race was with a free, or with what took a freed block's place */
    bool met_reuse;       /* a swap succeeded on an address that was reused during its operation */
    bool swapped_padding; /* so unset bytes may decide a swap, and right code then tries again */
    bool met_barrier, met_volatile; /* while other threads were about */
    bool abandoned;        /* it was cut short, as it could show nothing that another would not */
    bool is_cut_off;       /* that is so because of one thread: see rbx_cut_off() */
    bool ran_out_of_time;  /* so it would not end at the same step again */
    bool timer_stopped_it; /* so it takes seconds to run */
    uint64_t steps, last_busy_step; /* the second is the last that changed anything */
    uint64_t work;                  /* steps, and the like of them in plain accesses */
    const char *gap;                /* why the model could not offer every option; or NULL */
    uint64_t possible_trims;
    unsigned switches, timeouts;
    unsigned oddities; /* stale reads, spurious failures and the like */
};

/* "<the site's thread> <text>", to be shown with the site's source line. */
struct rbx_note {
    rbx_site site;
    bool is_of_instruction; /* so its very line matters, even if that is in a header of ours */
    char text[200];
};

/* The words are complete only while rbx_tracing. */
struct rbx_story {
    char detail[512];
    unsigned note_count;
    struct rbx_note notes[RBX_MAX_NOTES];
    const void *raced_on;
    const void *block; /* that the notes are about, or NULL */
    bool scheme_at_fault;
    bool has_operations;
    uint64_t unordered, culprit; /* operations that fit no order, as sets of their calls' times */
    uint64_t last_step;
    unsigned last_fiber;
};

/* Of the schedule that is running, or that ran last. */
extern struct rbx_result rbx_result;
extern struct rbx_story rbx_story;

/* Grows when a schedule adds to what a search reports besides its finding, such as a warning. */
extern uint64_t rbx_discoveries;

void rbx_findings_reset(void);

/* Adds a note to the finding that is about to be made. Once the schedule is over, it adds to the
 * finding that was made. */
RB_PRINTF(2) void rbx_note(rbx_site site, const char *format, ...);

/* Ends the schedule. */
RB_PRINTF(2) _Noreturn void rbx_found(enum rbx_finding finding, const char *format, ...);

/* The same for a schedule that is over already. */
RB_PRINTF(2) void rbx_found_afterwards(enum rbx_finding finding, const char *format, ...);

/* Ends it for a data race, unless the schedule tolerates races. A later finding then replaces it.
 */
RB_PRINTF(1) void rbx_found_race(const char *format, ...);

/* Ends the schedule as `unsupported`, and names the calling line. "The code <text>". */
RB_PRINTF(1) _Noreturn void rbx_unsupported(const char *format, ...);

_Noreturn void rbx_abandon(void);

#endif
