/* my-set: a sorted list behind one lock. It is right under every scheme, and slow.
 *
 * To make it fast, let lookups run without the lock. They will then meet nodes that other threads
 * are removing, so they must follow links with rb_load(). reclaim/reclaim.h has the rules. */
#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/lock.h"

struct node {
    rb_link next; /* A node's links come first. */
    rb_key key;
};

struct set {
    rb_link first;
    rb_mutex lock;
};

/* Starts an operation. Returns the link to the first node whose key is at least `key`. */
static rb_link *begin(struct rb_thread *self, struct set *set, rb_key key)
{
    rb_enter(self);
    rb_lock(&set->lock);
    rb_link *link = &set->first;
    for (struct node *node; (node = rb_node(rb_peek(link))) && node->key < key;)
        link = &node->next;
    return link;
}

static bool end(struct rb_thread *self, struct set *set, bool result)
{
    rb_unlock(&set->lock);
    rb_leave(self);
    return result;
}

static bool leads_to(rb_link *link, rb_key key)
{
    struct node *node = rb_node(rb_peek(link));
    return node && node->key == key;
}

static bool set_insert(struct rb_thread *self, void *set, rb_key key)
{
    rb_link *link = begin(self, set, key);
    if (leads_to(link, key))
        return end(self, set, false);
    struct node *node = rb_alloc(self, 0);
    node->key = key;
    rb_store(self, &node->next, rb_peek(link));
    rb_store(self, link, rb_ref_to(node));
    return end(self, set, true);
}

static bool set_remove(struct rb_thread *self, void *set, rb_key key)
{
    rb_link *link = begin(self, set, key);
    if (!leads_to(link, key))
        return end(self, set, false);
    struct node *node = rb_node(rb_load(self, 0, link));
    rb_store(self, link, rb_peek(&node->next));
    rb_retire(self, node);
    return end(self, set, true);
}

static bool set_contains(struct rb_thread *self, void *set, rb_key key)
{
    return end(self, set, leads_to(begin(self, set, key), key));
}

static void *set_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    return rb_zalloc(sizeof(struct set));
}

static void set_destroy(struct rb_thread *self, void *set)
{
    rb_discard_chain(self, &((struct set *)set)->first);
    free(set);
}

static const char *set_walk(void *set, rb_visitor *visit, void *context)
{
    rb_link *link = &((struct set *)set)->first;
    for (struct node *node; (node = rb_node(rb_peek(link))) && visit(context, node->key, 0);)
        link = &node->next;
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = "my-set",
    .kind = RB_SET,
    .fill_descending = true, /* Remove this if it stops being a sorted list. */
    .algorithms = {{.name = "default",
                    .summary = "one lock",
                    .node = {.size = sizeof(struct node), .links = 1},
                    .create = set_create,
                    .destroy = set_destroy,
                    .walk = set_walk,
                    .set = {set_insert, set_remove, set_contains}}},
};
