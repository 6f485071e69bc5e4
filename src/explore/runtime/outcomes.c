#include "explore/runtime/outcomes.h"

#include <inttypes.h>
#include <stdlib.h>

#include "explore/runtime/hook.h"
#include "program/text_stream.h"

enum { MOST_OUTCOMES = 100000 };

static int64_t current[RBX_MOST_VALUES] RBX_PER_SCHEDULE;

static struct {
    int64_t *rows; /* sorted */
    size_t count, width;
} outcomes;

void rbx_outcome_value(unsigned index, int64_t value)
{
    current[index % RBX_MOST_VALUES] = value;
}

int64_t rbx_outcome_at(unsigned index)
{
    return current[index % RBX_MOST_VALUES];
}

static int compare_current(size_t row)
{
    for (size_t i = 0; i < outcomes.width; i++)
        if (current[i] != outcomes.rows[row * outcomes.width + i])
            return current[i] < outcomes.rows[row * outcomes.width + i] ? -1 : 1;
    return 0;
}

void rbx_outcome(unsigned count)
{
    RBX_HOOK;
    size_t width = outcomes.width = count < RBX_MOST_VALUES ? count : RBX_MOST_VALUES;
    size_t low = 0;
    for (size_t high = outcomes.count; low < high;) {
        size_t middle = (low + high) / 2;
        int order = compare_current(middle);
        if (order == 0)
            return;
        *(order < 0 ? &high : &low) = order < 0 ? middle : middle + 1;
    }
    if (outcomes.count == MOST_OUTCOMES)
        rbx_unsupported("has more than %d outcomes", MOST_OUTCOMES);
    rbx_discoveries++;
    size_t row_size = width * sizeof *current;
    outcomes.rows = rb_realloc(outcomes.rows, ++outcomes.count * row_size + 1);
    int64_t *row = outcomes.rows + low * width;
    memmove(row + width, row, (outcomes.count - 1 - low) * row_size);
    memcpy(row, current, row_size);
}

char *rbx_outcomes_as_json(void)
{
    if (!outcomes.count)
        return NULL;
    struct rb_text_stream json;
    FILE *out = rb_open_text(&json);
    for (size_t row = 0; row < outcomes.count; row++) {
        fputs(row ? "], [" : "[[", out);
        for (size_t i = 0; i < outcomes.width; i++)
            fprintf(out, "%s%" PRId64, i ? ", " : "", outcomes.rows[row * outcomes.width + i]);
    }
    fputs("]]", out);
    return rb_close_text(&json);
}
