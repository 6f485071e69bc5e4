#include "check/scan_lookups.h"

#include <stdlib.h>

#include "sync/fail.h"

struct rb_open_scan {
    const struct rb_event *event;
    size_t passed; /* of the keys that it reported */
};

struct rb_scan_lookups rb_scan_lookups_start(const struct rb_event *scans, size_t count,
                                             size_t others)
{
    return (struct rb_scan_lookups){
        .waiting = scans,
        .end = scans + count,
        .open = count ? rb_malloc(count * sizeof(struct rb_open_scan)) : NULL,
        .next_reported = UINT64_MAX,
        .merged = count ? rb_malloc((count + others) * sizeof(struct rb_event)) : NULL,
    };
}

void rb_scan_lookups_end(struct rb_scan_lookups *lookups)
{
    free(lookups->open);
    free(lookups->merged);
}

uint64_t rb_scan_lookups_next(const struct rb_scan_lookups *lookups)
{
    uint64_t begins = lookups->waiting < lookups->end ? lookups->waiting->scan->low : UINT64_MAX;
    return begins < lookups->next_reported ? begins : lookups->next_reported;
}

static void open_scan(struct rb_scan_lookups *lookups, const struct rb_event *event)
{
    size_t at = lookups->open_count++;
    for (; at > 0 && lookups->open[at - 1].event->call > event->call; at--)
        lookups->open[at] = lookups->open[at - 1];
    lookups->open[at] = (struct rb_open_scan){event, 0};
}

static uint64_t next_key(struct rb_open_scan open)
{
    const struct rb_scan *scan = open.event->scan;
    return open.passed < scan->count ? scan->keys[open.passed] : UINT64_MAX;
}

const struct rb_event *rb_scan_lookups_merge(struct rb_scan_lookups *lookups, rb_key key,
                                             const struct rb_event *events, size_t *count)
{
    while (lookups->waiting < lookups->end && lookups->waiting->scan->low <= key)
        open_scan(lookups, lookups->waiting++);
    if (!lookups->open_count)
        return events;

    const struct rb_event *end = events + *count;
    struct rb_event *merged = lookups->merged;
    size_t kept = 0;
    lookups->next_reported = UINT64_MAX;
    for (size_t i = 0; i < lookups->open_count; i++) {
        struct rb_open_scan open = lookups->open[i];
        if (open.event->scan->high < key)
            continue;
        while (events < end && events->call < open.event->call)
            *merged++ = *events++;
        bool reported = next_key(open) == key;
        *merged = *open.event;
        merged++->op = (struct rb_operation){.verb = RB_READ, .ok = reported, .key = key};
        open.passed += reported;
        if (next_key(open) < lookups->next_reported)
            lookups->next_reported = next_key(open);
        lookups->open[kept++] = open;
    }
    lookups->open_count = kept;
    while (events < end)
        *merged++ = *events++;
    *count = (size_t)(merged - lookups->merged);
    return lookups->merged;
}
