/* What the adapters of a stack and of a queue share. A plain one gives no way to list its items, so
 * a walk takes them all out and puts them back. */
#ifndef RB_ADAPT_SEQUENCE_H
#define RB_ADAPT_SEQUENCE_H

#include <stdlib.h>

#include "adapt/calls.h"

static rb_key key_of(uint64_t value);

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return rb_call_new();
}

static bool take(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    long item = 0;
    if (!rb_count_removal(rb_plain_take(instance, &item, self->index)))
        return false;
    *value = (uint64_t)item;
    *key = key_of(*value);
    return true;
}

static const char *take_all_and_put_back(void *instance, bool last_first, rb_visitor *visit,
                                         void *context)
{
    long *items = NULL;
    size_t count = 0, room = 0;
    bool goes_on = true;
    for (long item = 0; goes_on && rb_plain_take(instance, &item, 0); count++) {
        if (count == room)
            items = rb_realloc(items, (room = 2 * room + 16) * sizeof *items);
        items[count] = item;
        rb_note_progress();
        goes_on = visit(context, key_of((uint64_t)item), (uint64_t)item);
    }
    for (size_t i = 0; i < count; i++) {
        rb_plain_add(instance, items[last_first ? count - 1 - i : i], 0);
        rb_note_progress();
    }
    free(items);
    return NULL;
}

#endif
