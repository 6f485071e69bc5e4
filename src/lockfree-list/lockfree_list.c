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

/* Reports the keys from *low on, and raises *low past each. It walks straight through removed
 * nodes, unless the scheme cannot protect the step from one: then it returns false. */
static inline bool try_scan(struct rb_thread *self, rb_link *list, rb_key *low, rb_key high,
                            rb_visitor *visit, void *context)
{
    struct position at;
    find(self, list, *low, &at);
    /* The first node is in one of find()'s guards, so start with the other. */
    unsigned guard = NEW_NODE_GUARD;
    for (struct node *node = at.curr; node && node->key <= high; guard = NEW_NODE_GUARD - guard) {
        rb_ref next = rb_load(self, guard, &node->next);
        if (!rb_is_marked(next)) {
            if (!visit(context, node->key, 0))
                break;
            *low = node->key + 1;
        } else if (rb_scheme.guard_stops_at_unlinked) {
            return false;
        }
        node = rb_node(next);
    }
    return true;
}

/* The next try unlinks the node that stopped this one, so a stalled remover holds up no scan. */
static void set_scan(struct rb_thread *self, void *set, rb_key low, rb_key high, rb_visitor *visit,
                     void *context)
{
    rb_enter(self);
    while (!try_scan(self, set, &low, high, visit, context))
        rb_count_restart(self);
    rb_leave(self);
}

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
                    .set = {set_insert, set_remove, set_contains},
                    .scan = set_scan}},
};
