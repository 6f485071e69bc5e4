#include "check/scan.h"

#include <inttypes.h>

#include "sync/fail.h"

enum { KEYS_SHOWN = 6 };

RB_SLOW_PATH void keep(struct rb_scan *scan, rb_key key)
{
    if (scan->count == scan->capacity) {
        scan->capacity = 2 * scan->capacity + 16;
        scan->keys = rb_realloc(scan->keys, scan->capacity * sizeof *scan->keys);
    }
    scan->keys[scan->count] = key;
}

static bool take_key(void *context, rb_key key, uint64_t value)
{
    struct rb_scan *scan = context;
    (void)value;
    if (RB_UNLIKELY(scan->defect))
        return false;
    if (RB_UNLIKELY(key < scan->low || key > scan->high))
        scan->defect = "which is outside its range";
    else if (RB_UNLIKELY(key <= scan->last))
        scan->defect = key == scan->last ? "which it had just reported" : "which is out of order";
    if (RB_UNLIKELY(scan->keeps_keys))
        keep(scan, key);
    scan->last = key;
    scan->count++;
    return !scan->defect;
}

void rb_apply_scan(const struct rb_algorithm *algorithm, struct rb_thread *self, void *set,
                   struct rb_operation *op, struct rb_scan *scan)
{
    scan->low = op->key;
    scan->high = (rb_key)op->value;
    scan->last = 0;
    scan->count = 0;
    scan->defect = NULL;
    algorithm->scan(self, set, scan->low, scan->high, take_key, scan);
    op->ok = scan->count > 0;
}

void rb_print_scan(FILE *out, const struct rb_scan *scan, rb_key focus)
{
    size_t first = 0;
    while (first + KEYS_SHOWN < scan->count && scan->keys[first + KEYS_SHOWN / 2] < focus)
        first++;
    fprintf(out, "scan(%" PRIu32 ", %" PRIu32 ") -> %s", scan->low, scan->high,
            !scan->count ? "nothing"
            : first      ? "..., "
                         : "");
    for (size_t i = first; i < scan->count && i < first + KEYS_SHOWN; i++)
        fprintf(out, "%s%" PRIu32, i > first ? ", " : "", scan->keys[i]);
    if (first + KEYS_SHOWN < scan->count)
        fputs(", ...", out);
}
