/* A history: the calls and returns of some operations, with their results, and how to print it. */
#ifndef RB_CHECK_HISTORY_H
#define RB_CHECK_HISTORY_H

#include <stdio.h>

#include "check/scan.h"

/* Times are ticks of one clock. No two are equal, and all are below RB_END_OF_TIME. */
struct rb_event {
    struct rb_operation op;
    uint64_t call, ret;
    unsigned thread;
    struct rb_scan *scan; /* a scan's results, with its keys kept; otherwise NULL */
};

#define RB_END_OF_TIME (UINT64_C(1) << 62)

struct rb_element {
    rb_key key;
    uint64_t value;
};

/* A structure at rest, in the order of its walk. It starts zeroed; free() the elements. */
struct rb_contents {
    size_t size, capacity;
    struct rb_element *elements;
};

/* Everything that happened between two moments of rest. No value may be added twice to a stack or
 * a queue. The checker reorders the events, and a set's contents. */
struct rb_history {
    enum rb_kind kind;
    struct rb_event *events;
    size_t count;
    struct rb_contents *before, *after;

    /* Optional. It is told of each operation that the explanation of a violation shows. */
    void (*note_shown)(const struct rb_event *event, bool is_culprit);
};

enum rb_answer { RB_LINEARIZABLE, RB_UNDECIDED, RB_NOT_LINEARIZABLE };

/* Walks the structure into `contents`. Returns NULL, or what is wrong with the structure; more than
 * `limit` elements are taken for a cycle. */
const char *rb_read_contents(const struct rb_algorithm *algorithm, void *instance, size_t limit,
                             struct rb_contents *contents);

/* "insert(5)", and with the result "insert(5) -> true". A scan's is left to rb_print_scan(). */
void rb_print_operation(FILE *out, enum rb_kind kind, struct rb_operation op, bool with_result);

#define RB_MAX_SHOWN 14

/* Draws up to RB_MAX_SHOWN events on a time line, and points at `culprit` if it is among them. */
void rb_print_events(FILE *out, const struct rb_history *history,
                     const struct rb_event *const *events, size_t count,
                     const struct rb_event *culprit);

void rb_print_value(FILE *out, uint64_t value);

#endif
