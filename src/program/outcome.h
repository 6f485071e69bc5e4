/* The verdict on a run, and the exit status that goes with it. */
#ifndef RB_PROGRAM_OUTCOME_H
#define RB_PROGRAM_OUTCOME_H

#include <stdio.h>

#include "sync/fail.h"

enum rb_outcome {
    RB_OK,
    RB_INTERRUPTED,
    RB_MEMORY_LIMIT,
    RB_UNSUPPORTED,
    RB_CORRUPT,
    RB_CRASHED,
    RB_HUNG
};

struct rb_verdict {
    enum rb_outcome outcome;
    char detail[256];
};

/* Records a finding, unless the verdict is already as bad. */
#define RB_JUDGE(verdict, finding, ...)                                                            \
    do {                                                                                           \
        if ((verdict)->outcome < (finding)) {                                                      \
            (verdict)->outcome = (finding);                                                        \
            snprintf((verdict)->detail, sizeof(verdict)->detail, __VA_ARGS__);                     \
        }                                                                                          \
    } while (0)

static inline const char *rb_outcome_name(enum rb_outcome outcome)
{
    static const char *const names[] = {"ok",      "interrupted", "memory-limit", "unsupported",
                                        "corrupt", "crashed",     "hung"};
    return names[outcome];
}

static inline enum rb_exit rb_outcome_status(enum rb_outcome outcome)
{
    static const enum rb_exit statuses[] = {
        RB_EXIT_OK,        RB_EXIT_INTERRUPTED, RB_EXIT_RESOURCE, RB_EXIT_RESOURCE,
        RB_EXIT_INCORRECT, RB_EXIT_INCORRECT,   RB_EXIT_INCORRECT};
    return statuses[outcome];
}

#endif
