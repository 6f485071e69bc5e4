/* A set as a skip list, under two algorithms. This file has what is done with no operation running,
 * which is the same for both. */
#include "skip-list/lazy.h"
#include "skip-list/lockfree.h"

static void *list_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)sizing;
    struct skip_list *list = rb_zalloc(sizeof *list);
    list->head = rb_zalloc(layout_for(LEVELS).size);
    rb_enter(self);
    struct node *tail = rb_alloc_as(self, NEW_NODE_GUARD, layout_for(LEVELS));
    tail->key = TAIL_KEY;
    rb_mutex_init(&tail->lock);
    for (unsigned level = 0; level < LEVELS; level++) {
        rb_store(self, &tail->next[level], RB_NULL);
        rb_store(self, &list->head->next[level], rb_ref_to(tail));
    }
    rb_leave(self);
    return list;
}

static void list_destroy(struct rb_thread *self, void *instance)
{
    struct skip_list *list = instance;
    while (rb_peek(&list->head->next[0])) {
        rb_enter(self);
        struct node *first = rb_node(rb_load(self, 0, &list->head->next[0]));
        for (unsigned level = height_of(first->key); level-- > 0;)
            rb_store(self, &list->head->next[level], rb_peek(&first->next[level]));
        rb_discard(self, first);
        rb_leave(self);
    }
    free(list->head);
    free(list);
}

/* Follows level 0, and holds each level above to the nodes that are tall enough. */
static const char *list_walk(void *instance, rb_visitor *visit, void *context)
{
    struct skip_list *list = instance;
    rb_ref next[LEVELS];
    for (unsigned level = 0; level < LEVELS; level++)
        next[level] = rb_peek(&list->head->next[level]);
    for (;;) {
        struct node *node = rb_node(next[0]);
        if (!node)
            return "the list ends before its tail sentinel";
        for (unsigned level = height_of(node->key); level-- > 0;) {
            if (next[level] & RB_MARKS)
                return "an insert or a remove was left unfinished";
            if (next[level] != rb_ref_to(node))
                return "an upper level has lost a node, or kept a removed one";
            next[level] = rb_peek(&node->next[level]);
        }
        if (node->key == TAIL_KEY || !visit(context, node->key, 0))
            return NULL;
    }
}

#define VARIANT(prefix)                                                                            \
    .node = {.size = sizeof(struct node) + sizeof(rb_link) * 4 / 3, .of = layout_of},              \
    .create = list_create, .destroy = list_destroy, .walk = list_walk,                             \
    .set = {prefix##_insert, prefix##_remove, prefix##_contains}, .scan = prefix##_scan

const struct rb_structure rb_this_structure = {
    .name = "skip-list",
    .kind = RB_SET,
    .algorithms =
        {
            {.name = "lazy",
             .summary = "search without locks, then lock the predecessors and validate",
             VARIANT(lazy)},
            {.name = "lockfree",
             .summary = "link and mark each level with a compare-and-swap",
             VARIANT(lockfree)},
        },
};
