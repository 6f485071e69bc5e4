/* One range scan of an ordered set, and the keys that it reported. Their order and their bounds are
 * checked as they come. Whether they are the right keys is for the set's checker to say. */
#ifndef RB_CHECK_SCAN_H
#define RB_CHECK_SCAN_H

#include <stdio.h>

#include "structure/operation.h"

/* It starts zeroed, but for keeps_keys, and may be used again. free() the keys. */
struct rb_scan {
    bool keeps_keys;
    rb_key low, high;
    rb_key last; /* that it reported, or 0 */
    size_t count, capacity;
    rb_key *keys;
    const char *defect; /* what is wrong with the last key, or NULL */
};

/* In place of rb_apply(), for an operation that rb_is_scan(). It is `ok` if it finds any key. */
void rb_apply_scan(const struct rb_algorithm *algorithm, struct rb_thread *self, void *set,
                   struct rb_operation *op, struct rb_scan *scan);

/* "scan(3, 9) -> 4, 7". Of many keys, it shows those nearest to `focus`. */
void rb_print_scan(FILE *out, const struct rb_scan *scan, rb_key focus);

#endif
