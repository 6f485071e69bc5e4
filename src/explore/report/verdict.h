/* The explorer's result record, and its exit status. */
#ifndef RB_EXPLORE_REPORT_VERDICT_H
#define RB_EXPLORE_REPORT_VERDICT_H

#include "explore/search/search.h"
#include "program/record.h"

/* These follow those of enum rb_format. */
enum { RBX_JUNIT = RB_JSON + 1, RBX_SARIF };

struct rbx_verdict {
    const struct rbx_subject *subject;
    struct rbx_search_result found;
    bool all_algorithms, exhaustive;
    int64_t seed; /* or RB_NO_COUNT for a replay */
    double seconds;
    char detail[sizeof rbx_story.detail]; /* as the search left it */
    uint32_t kinds;                       /* of failure, under --tally */
    const char *weakenings;               /* JSON, or NULL */
    unsigned format;
    const char *page; /* a path, or NULL */
    bool full_trace;
    const char *program;
};

#define RBX_ONE_THREAD "the program never started a second thread, so nothing was interleaved"

/* Tells the story of a failure or a replay, then prints the record. Returns the exit status. */
int rbx_report(const struct rbx_verdict *verdict);

#endif
