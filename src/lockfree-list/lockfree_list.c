/* A set that is one Harris-Michael list. */
#include "lockfree-list/list.h"

static inline rb_link *list_for(void *set, rb_key key)
{
    (void)key;
    return set;
}

SET_OPERATION(set_insert, list_insert)
SET_OPERATION(set_remove, list_remove)
SET_OPERATION(set_contains, list_contains)

static void *set_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return rb_zalloc(sizeof(rb_link));
}

static void set_destroy(struct rb_thread *self, void *set)
{
    rb_discard_chain(self, set);
    free(set);
}

const struct rb_structure rb_this_structure = {
    .name = "lockfree-list",
    .kind = RB_SET,
    .has_demos = true,
    .fill_descending = true,
    .algorithms = {{.name = "harris-michael",
                    .summary = "mark with one compare-and-swap, and unlink with another",
                    .node = {.size = sizeof(struct node), .links = 1},
                    .create = set_create,
                    .destroy = set_destroy,
                    .walk = list_walk,
                    .set = {set_insert, set_remove, set_contains}}},
};
