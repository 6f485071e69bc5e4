/* The explorer's result record, and its exit status. */
#ifndef RB_EXPLORE_REPORT_VERDICT_H
#define RB_EXPLORE_REPORT_VERDICT_H

#include "explore/search/trial.h"
#include "program/record.h"

/* By enum rbx_finding. */
extern const struct rb_choice rbx_findings[];

struct rbx_verdict {
    const struct rbx_subject *subject;
    struct rbx_trial last; /* the failure, if there was one */
    bool all_algorithms;
    int64_t seed; /* or RB_NO_COUNT for a replay */
    uint64_t schedules;
    double seconds;
    enum rb_format format;
    bool full_trace;
    const char *program; /* how to run the explorer again */
};

/* Tells the story of a failure or a replay, then prints the record. Returns the exit status. */
int rbx_report(const struct rbx_verdict *verdict);

#endif
