/* What a schedule found. */
#ifndef RB_EXPLORE_ENGINE_FINDING_H
#define RB_EXPLORE_ENGINE_FINDING_H

#include <stdint.h>

#include "sync/compiler.h"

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
};

struct rbx_result {
    enum rbx_finding finding;
    char detail[256];
    uint64_t steps;
};

/* Of the schedule that is running. */
extern struct rbx_result rbx_result;

/* Ends the schedule. */
RB_PRINTF(2) _Noreturn void rbx_found(enum rbx_finding finding, const char *format, ...);

#endif
