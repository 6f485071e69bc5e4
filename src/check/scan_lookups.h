/* A scan acts as a lookup of every key in its range, each at some moment between the scan's call
 * and its return. This turns a history's scans into those lookups, for one key after another in
 * ascending order. A key that is never asked about costs nothing, however wide the scans are. */
#ifndef RB_CHECK_SCAN_LOOKUPS_H
#define RB_CHECK_SCAN_LOOKUPS_H

#include "check/history.h"

struct rb_scan_lookups {
    const struct rb_event *waiting, *end; /* scans whose range has not begun */
    struct rb_open_scan *open;            /* the others, until it ends; in order of call */
    size_t open_count;
    uint64_t next_reported; /* the least key that an open scan has left */
    struct rb_event *merged;
};

/* The scans are in order of their least key, and have no defect. No key has more than `others`
 * events of other kinds. */
struct rb_scan_lookups rb_scan_lookups_start(const struct rb_event *scans, size_t count,
                                             size_t others);
void rb_scan_lookups_end(struct rb_scan_lookups *lookups);

/* The greatest key that may be asked about next, as no reported key may be passed over. */
uint64_t rb_scan_lookups_next(const struct rb_scan_lookups *lookups);

/* Takes the events of `key` in order of call. Returns them with its lookups merged in, and updates
 * the count. The result lasts until the next call. */
const struct rb_event *rb_scan_lookups_merge(struct rb_scan_lookups *lookups, rb_key key,
                                             const struct rb_event *events, size_t *count);

#endif
