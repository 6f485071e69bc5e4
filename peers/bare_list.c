/* The yardstick for a traversal: a sequential sorted list of 16-byte nodes with plain pointers. It
 * has no atomics, marks, locks or guards, so a lookup is a bare pointer chase. Run it with -t 1. */
#include "reclaim/reclaim.h"
#include "structure/structure.h"

struct node {
    struct node *next;
    rb_key key;
};

static struct node **find(struct node **link, rb_key key)
{
    while ((*link)->key < key)
        link = &(*link)->next;
    return link;
}

static void link_at(struct rb_thread *self, struct node **link, rb_key key)
{
    struct node *node = rb_alloc(self, 0);
    *node = (struct node){*link, key};
    *link = node;
}

static void unlink_at(struct rb_thread *self, struct node **link)
{
    struct node *node = *link;
    *link = node->next;
    rb_discard(self, node);
}

static bool bare_insert(struct rb_thread *self, void *head, rb_key key)
{
    struct node **link = find(head, key);
    if ((*link)->key == key)
        return false;
    link_at(self, link, key);
    return true;
}

static bool bare_remove(struct rb_thread *self, void *head, rb_key key)
{
    struct node **link = find(head, key);
    if ((*link)->key != key)
        return false;
    unlink_at(self, link);
    return true;
}

static bool bare_contains(struct rb_thread *self, void *head, rb_key key)
{
    (void)self;
    return (*find(head, key))->key == key;
}

static void *bare_create(struct rb_thread *self, struct rb_sizing sizing)
{
    if (sizing.threads > 1)
        rb_fail(RB_EXIT_USAGE, "-t '%u': expected 1, as this list is sequential", sizing.threads);
    struct node **head = rb_zalloc(sizeof(struct node *));
    link_at(self, head, UINT32_MAX);
    return head;
}

static void bare_destroy(struct rb_thread *self, void *head)
{
    while (*(struct node **)head)
        unlink_at(self, head);
    free(head);
}

static const char *bare_walk(void *head, rb_visitor *visit, void *context)
{
    for (struct node *node = *(struct node **)head; node->next && visit(context, node->key, 0);)
        node = node->next;
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = "bare-list",
    .kind = RB_SET,
    .fill_descending = true,
    .algorithms[0] =
        {
            .name = "sequential",
            .summary = "plain pointers, for one thread",
            .node = {.size = sizeof(struct node)},
            .create = bare_create,
            .destroy = bare_destroy,
            .walk = bare_walk,
            .set = {bare_insert, bare_remove, bare_contains},
        },
};
