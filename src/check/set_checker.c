/* Linearizability of a set, without search.
 *
 * Keys do not affect each other, so each is checked alone, as one bit. An operation needs the bit
 * to have a certain value, and a successful update then flips it. We sweep through time and put
 * every flip off until some operation is about to return unsatisfied; then we spend the eligible
 * flip that would itself return first. Flipping sooner satisfies nothing more, and keeping the
 * later flip leaves every choice open, so if this fails, so does any order.
 *
 * A scan counts as one lookup of each key in its range: see scan_lookups.h. */
#include <inttypes.h>
#include <stdlib.h>

#include "check/scan_lookups.h"
#include "check/set_checker.h"
#include "sync/fail.h"

struct sweep {
    bool present;
    const struct rb_event **pending; /* called, and not yet placed */
    size_t count;
};

static bool flips(const struct rb_event *event)
{
    return event->op.ok && event->op.verb != RB_READ;
}

static bool needs_present(const struct rb_event *event)
{
    return event->op.verb == RB_ADD ? !event->op.ok : event->op.ok;
}

static void flip(struct sweep *sweep, const struct rb_event *update)
{
    sweep->present = !sweep->present;
    size_t kept = 0;
    for (size_t i = 0; i < sweep->count; i++) {
        const struct rb_event *event = sweep->pending[i];
        if (event != update && (flips(event) || needs_present(event) != sweep->present))
            sweep->pending[kept++] = event;
    }
    sweep->count = kept;
}

/* Places every operation that returns before `time`, or returns one that has no place. */
static const struct rb_event *settle(struct sweep *sweep, uint64_t time)
{
    for (;;) {
        const struct rb_event *due = NULL, *update = NULL;
        for (size_t i = 0; i < sweep->count; i++) {
            const struct rb_event *event = sweep->pending[i];
            if (event->ret < (due ? due->ret : time))
                due = event;
            if (flips(event) && needs_present(event) == sweep->present &&
                (!update || event->ret < update->ret))
                update = event;
        }
        if (!due || !update)
            return due;
        flip(sweep, update);
    }
}

/* The events are those of one key, in order of call. */
static const struct rb_event *find_culprit(struct sweep *sweep, const struct rb_event *events,
                                           size_t count)
{
    sweep->count = 0;
    for (const struct rb_event *event = events; event < events + count; event++) {
        const struct rb_event *culprit = settle(sweep, event->call);
        if (culprit)
            return culprit;
        if (flips(event) || needs_present(event) != sweep->present)
            sweep->pending[sweep->count++] = event;
    }
    return settle(sweep, RB_END_OF_TIME);
}

/* Shows the culprit and the last few updates of its key that began before it ended. */
static void explain(FILE *out, const struct rb_history *history, const struct rb_event *events,
                    size_t count, const struct rb_event *culprit, bool at_first, bool at_last)
{
    enum { UPDATES_SHOWN = 6 };
    const struct rb_event *shown[UPDATES_SHOWN + 1];
    size_t used = 0, updates = 0, skipped = 0;
    uint64_t end = culprit ? culprit->ret : RB_END_OF_TIME;
    for (size_t i = 0; i < count; i++)
        updates += events + i != culprit && flips(events + i) && events[i].call < end;
    for (const struct rb_event *event = events; event < events + count && event->call < end;
         event++)
        if (event == culprit || (flips(event) && ++skipped + UPDATES_SHOWN > updates))
            shown[used++] = event;

    if (updates <= UPDATES_SHOWN)
        fprintf(out, "It was %s at first. ", at_first ? "present" : "absent");
    fprintf(out, "Below are %s that changed it.\n",
            updates <= UPDATES_SHOWN ? "all of the updates" : "the latest updates");
    rb_print_events(out, history, shown, used, culprit);
    if (culprit && culprit->scan)
        fprintf(out,
                "The scan %s the key, so it must have been %s at some moment of the scan, and no "
                "order of the updates makes it so.\n",
                culprit->op.ok ? "reported" : "left out", culprit->op.ok ? "present" : "absent");
    else if (culprit)
        fprintf(out,
                "That result needs the key to be %s, and no order of the updates makes it so.\n",
                needs_present(culprit) ? "present" : "absent");
    else
        fprintf(out, "They leave the key %s, but a walk afterwards %s.\n",
                at_last ? "absent" : "present", at_last ? "found it" : "did not find it just once");
}

static int by_key(const void *left, const void *right)
{
    const struct rb_element *a = left, *b = right;
    return (a->key > b->key) - (a->key < b->key);
}

/* Scans come after all else. */
static int by_key_then_call(const void *left, const void *right)
{
    const struct rb_event *a = left, *b = right;
    if (!a->scan != !b->scan)
        return a->scan ? 1 : -1;
    if (a->op.key != b->op.key)
        return a->op.key > b->op.key ? 1 : -1;
    return (a->call > b->call) - (a->call < b->call);
}

static uint64_t key_at(const struct rb_contents *contents, size_t at)
{
    return at < contents->size ? contents->elements[at].key : UINT64_MAX;
}

static void sort_contents(struct rb_contents *contents)
{
    for (size_t i = 1; i < contents->size; i++)
        if (key_at(contents, i - 1) > key_at(contents, i))
            qsort(contents->elements, contents->size, sizeof *contents->elements, by_key);
}

static bool has_disorderly_scan(const struct rb_history *history, FILE *out)
{
    for (const struct rb_event *e = history->events; e < history->events + history->count; e++) {
        if (!e->scan || !e->scan->defect)
            continue;
        if (out) {
            fprintf(out, "A scan by thread %u reported key %" PRIu32 ", %s:\n  ", e->thread,
                    e->scan->last, e->scan->defect);
            rb_print_scan(out, e->scan, UINT32_MAX);
            fputc('\n', out);
        }
        return true;
    }
    return false;
}

static uint64_t least(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

enum rb_answer rb_check_set(const struct rb_history *history, FILE *out)
{
    if (has_disorderly_scan(history, out))
        return RB_NOT_LINEARIZABLE;
    const struct rb_event *events = history->events;
    qsort(history->events, history->count, sizeof *events, by_key_then_call);
    sort_contents(history->before);
    sort_contents(history->after);
    struct sweep sweep = {.pending = rb_malloc(history->count * sizeof(struct rb_event *))};
    size_t singles = history->count; /* operations on one key */
    while (singles && events[singles - 1].scan)
        singles--;
    struct rb_scan_lookups lookups =
        rb_scan_lookups_start(events + singles, history->count - singles, singles);

    /* Four lists in key order, merged. */
    enum rb_answer answer = RB_LINEARIZABLE;
    for (size_t next = 0, before = 0, after = 0; answer == RB_LINEARIZABLE;) {
        uint64_t key = next < singles ? events[next].op.key : UINT64_MAX;
        key = least(key, least(key_at(history->before, before), key_at(history->after, after)));
        key = least(key, rb_scan_lookups_next(&lookups));
        if (key == UINT64_MAX)
            break;
        size_t first = next, copies = 0;
        while (next < singles && events[next].op.key == key)
            next++;
        for (; key_at(history->after, after) == key; after++)
            copies++;
        bool at_first = sweep.present = key_at(history->before, before) == key;
        before += at_first;

        size_t count = next - first;
        const struct rb_event *of_key =
            rb_scan_lookups_merge(&lookups, (rb_key)key, events + first, &count);
        const struct rb_event *culprit = find_culprit(&sweep, of_key, count);
        if (!culprit && copies == (size_t)sweep.present)
            continue;
        answer = RB_NOT_LINEARIZABLE;
        if (out) {
            fprintf(out, "Key %" PRIu64 " is not linearizable. ", key);
            explain(out, history, of_key, count, culprit, at_first, !sweep.present);
        }
    }
    rb_scan_lookups_end(&lookups);
    free(sweep.pending);
    return answer;
}
