/* The story of a schedule, by thread and source line. It is recorded only when a failure is
 * replayed, so the search pays for nothing but the call stack. */
#ifndef RB_EXPLORE_TRACE_H
#define RB_EXPLORE_TRACE_H

#include <stdbool.h>
#include <stdio.h>

#include "sync/compiler.h"

enum rbx_weight {
    RBX_ROUTINE, /* shown only in a full trace */
    RBX_NOTABLE,
    RBX_HEADING, /* a call or a return */
};

extern bool rbx_tracing;

/* Before each schedule. */
void rbx_trace_reset(bool record);

/* A short trace leaves out what comes before this. */
void rbx_trace_mark_start(void);

/* Where the calling fiber is: the return addresses of its calls, and of its latest access. */
void rbx_trace_enter(void *caller);
void rbx_trace_exit(void);
void rbx_trace_at(void *address);

#define rbx_trace(...) (RB_UNLIKELY(rbx_tracing) ? rbx_trace_add(__VA_ARGS__) : (void)0)
RB_PRINTF(2) void rbx_trace_add(enum rbx_weight weight, const char *format, ...);

void rbx_trace_preempted(void);

/* Gives a fiber the number that the history uses for it. */
void rbx_trace_name(unsigned fiber, unsigned thread);

void rbx_trace_print(FILE *out, bool full);

#endif
