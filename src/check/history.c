#include "check/history.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sync/fail.h"

struct reading {
    struct rb_contents *contents;
    size_t limit;
};

static bool append(void *context, rb_key key, uint64_t value)
{
    struct reading *reading = context;
    struct rb_contents *contents = reading->contents;
    if (contents->size == contents->capacity) {
        contents->capacity = 2 * contents->capacity + 16;
        contents->elements =
            rb_realloc(contents->elements, contents->capacity * sizeof *contents->elements);
    }
    contents->elements[contents->size++] = (struct rb_element){key, value};
    return contents->size <= reading->limit;
}

const char *rb_read_contents(const struct rb_algorithm *algorithm, void *instance, size_t limit,
                             struct rb_contents *contents)
{
    contents->size = 0;
    const char *defect = algorithm->walk(instance, append, &(struct reading){contents, limit});
    return contents->size > limit ? "the walk met more elements than were ever added" : defect;
}

/* A value is its thread's number and a serial number, which read better apart. */
void rb_print_value(FILE *out, uint64_t value)
{
    if (value >> RB_SERIAL_BITS)
        fprintf(out, "%" PRIu64 ".", value >> RB_SERIAL_BITS);
    fprintf(out, "%" PRIu64, value & ((UINT64_C(1) << RB_SERIAL_BITS) - 1));
}

void rb_print_operation(FILE *out, enum rb_kind kind, struct rb_operation op, bool with_result)
{
    static const char *const names[][RB_VERBS] = {[RB_SET] = {"insert", "remove", "contains"},
                                                  [RB_STACK] = {"push", "pop", "search"},
                                                  [RB_QUEUE] = {"enqueue", "dequeue", "front"}};
    static const char *const qualities[] = {"consistent", "best effort", "TORN"};
    if (kind == RB_ACCOUNTS) {
        if (op.verb == RB_READ)
            fprintf(out, "sum()%s%s", with_result ? " -> " : "",
                    with_result ? qualities[op.value] : "");
        else
            fprintf(out, "%s(%" PRIu32 " bytes)%s", op.verb == RB_ADD ? "add" : "remove", op.key,
                    with_result && !op.ok ? " -> refused" : "");
        return;
    }
    if (rb_is_scan(kind, op)) {
        fprintf(out, "scan(%" PRIu32 ", %" PRIu64 ")", op.key, op.value);
        return;
    }
    bool gives_value = kind != RB_SET && op.verb == RB_ADD;
    fprintf(out, "%s(", names[kind][op.verb]);
    if (kind == RB_SET)
        fprintf(out, "%" PRIu32, op.key);
    else if (kind == RB_STACK && op.verb != RB_REMOVE)
        fprintf(out, "key %" PRIu32 "%s", op.key, gives_value ? ", value " : "");
    else if (kind == RB_QUEUE && op.verb == RB_READ && op.key)
        fprintf(out, "of producer %" PRIu32, op.key);
    if (gives_value)
        rb_print_value(out, op.value);
    fputs(with_result && !gives_value ? ") -> " : ")", out);
    if (!with_result || gives_value)
        return;
    if (kind != RB_SET && op.ok)
        rb_print_value(out, op.value);
    else
        fputs(kind != RB_SET ? "nothing" : op.ok ? "true" : "false", out);
}

/* How many of the events' calls and returns come before `time`. */
static size_t rank_of(const struct rb_event *const *events, size_t count, uint64_t time)
{
    size_t rank = 0;
    for (size_t i = 0; i < count; i++)
        rank += (size_t)(events[i]->call < time) + (size_t)(events[i]->ret < time);
    return rank;
}

void rb_print_events(FILE *out, const struct rb_history *history,
                     const struct rb_event *const *events, size_t count,
                     const struct rb_event *culprit)
{
    count = count < RB_MAX_SHOWN ? count : RB_MAX_SHOWN;
    if (count)
        fputs("Time runs to the right, and each bar goes from a call to its return:\n", out);
    for (size_t i = 0; i < count; i++) {
        char line[4 * RB_MAX_SHOWN];
        size_t from = 2 * rank_of(events, count, events[i]->call);
        size_t to = 2 * rank_of(events, count, events[i]->ret);
        memset(line, ' ', sizeof line);
        memset(line + from, '-', to - from);
        line[from] = line[to] = '|';
        fprintf(out, "  thread %-2u %.*s", events[i]->thread, (int)(4 * count), line);
        if (events[i]->scan)
            rb_print_scan(out, events[i]->scan, events[i]->op.key);
        else
            rb_print_operation(out, history->kind, events[i]->op, true);
        fputs(events[i] == culprit ? "   <-- cannot be explained\n" : "\n", out);
        if (history->note_shown)
            history->note_shown(events[i], events[i] == culprit);
    }
}
