/* What the example submissions share, so that each shows only its own mistake: a sorted list whose
 * updates take one lock and whose lookups take none. It suits schemes that protect a whole
 * operation, such as ebr. A submission defines the two functions declared here. */
#include <pthread.h>

#include "reclaim/reclaim.h"
#include "structure/structure.h"

#ifndef SUBMISSION
#define SUBMISSION "submission"
#endif

struct node {
    rb_link next;
    rb_key key;
};

struct list {
    rb_link first;
    pthread_mutex_t lock;
};

static bool insert(struct rb_thread *self, struct list *list, rb_key key);
static bool take_out(struct rb_thread *self, struct list *list, rb_key key);

/* The link where the key belongs, and the node that it led to if that has the key. */
struct place {
    rb_link *link;
    struct node *match;
};

static inline struct place find(struct rb_thread *self, struct list *list, rb_key key)
{
    rb_link *link = &list->first;
    struct node *node;
    for (unsigned guard = 0; (node = rb_node(rb_load(self, guard, link))) && node->key < key;
         guard ^= 1)
        link = &node->next;
    return (struct place){link, node && node->key == key ? node : NULL};
}

static inline bool link_in(struct rb_thread *self, struct place at, rb_key key)
{
    if (at.match)
        return false;
    struct node *node = rb_alloc(self, 2);
    node->key = key;
    rb_store(self, &node->next, rb_peek(at.link));
    rb_store(self, at.link, rb_ref_to(node));
    return true;
}

static inline bool locked_insert(struct rb_thread *self, struct list *list, rb_key key)
{
    pthread_mutex_lock(&list->lock);
    bool inserted = link_in(self, find(self, list, key), key);
    pthread_mutex_unlock(&list->lock);
    return inserted;
}

/* Returns the node, or NULL. */
static inline struct node *locked_unlink(struct rb_thread *self, struct list *list, rb_key key)
{
    pthread_mutex_lock(&list->lock);
    struct place at = find(self, list, key);
    if (at.match)
        rb_store(self, at.link, rb_peek(&at.match->next));
    pthread_mutex_unlock(&list->lock);
    return at.match;
}

static inline bool retire_if_any(struct rb_thread *self, struct node *node)
{
    if (node)
        rb_retire(self, node);
    return node != NULL;
}

static bool contains(struct rb_thread *self, struct list *list, rb_key key)
{
    return find(self, list, key).match != NULL;
}

#define OPERATION(name)                                                                            \
    static bool whole_##name(struct rb_thread *self, void *list, rb_key key)                       \
    {                                                                                              \
        rb_enter(self);                                                                            \
        bool result = name(self, list, key);                                                       \
        rb_leave(self);                                                                            \
        return result;                                                                             \
    }

OPERATION(insert)
OPERATION(take_out)
OPERATION(contains)

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    struct list *list = rb_zalloc(sizeof *list);
    pthread_mutex_init(&list->lock, NULL);
    return list;
}

static void destroy(struct rb_thread *self, void *list)
{
    rb_discard_chain(self, list);
    free(list);
}

static const char *walk(void *list, rb_visitor *visit, void *context)
{
    for (struct node *node = rb_node(rb_peek(list)); node && visit(context, node->key, 0);)
        node = rb_node(rb_peek(&node->next));
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = SUBMISSION,
    .kind = RB_SET,
    .fill_descending = true,
    .algorithms = {{"default",
                    NULL,
                    "an example",
                    {sizeof(struct node), 1},
                    create,
                    destroy,
                    walk,
                    .set = {whole_insert, whole_take_out, whole_contains}}},
};
