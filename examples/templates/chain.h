/* A chain of nodes behind one lock, which is right under every scheme, and slow. */
#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/lock.h"

struct node {
    rb_link next; /* A node's links come first. */
    uint64_t value;
    rb_key key;
};

struct chain {
    rb_link first;
    rb_link *end; /* the null link after the last node */
    rb_mutex lock;
};

static bool add(struct rb_thread *self, struct chain *chain, bool at_end, rb_key key,
                uint64_t value)
{
    rb_enter(self);
    struct node *node = rb_alloc(self, 0);
    node->key = key;
    node->value = value;
    rb_lock(&chain->lock);
    rb_link *link = at_end ? chain->end : &chain->first;
    rb_store(self, &node->next, rb_peek(link));
    rb_store(self, link, rb_ref_to(node));
    if (chain->end == link)
        chain->end = &node->next;
    rb_unlock(&chain->lock);
    rb_leave(self);
    return true;
}

static bool take_first(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct chain *chain = instance;
    rb_enter(self);
    rb_lock(&chain->lock);
    struct node *node = rb_node(rb_load(self, 0, &chain->first));
    bool taken = node != NULL;
    if (taken) {
        *key = node->key;
        *value = node->value;
        rb_store(self, &chain->first, rb_peek(&node->next));
        if (chain->end == &node->next)
            chain->end = &chain->first;
        rb_retire(self, node);
    }
    rb_unlock(&chain->lock);
    rb_leave(self);
    return taken;
}

/* The first node with that key, or with any key if it is 0. */
static bool look_up(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    struct chain *chain = instance;
    rb_enter(self);
    rb_lock(&chain->lock);
    struct node *node = rb_node(rb_load(self, 0, &chain->first));
    while (node && key && node->key != key)
        node = rb_node(rb_peek(&node->next));
    if (node)
        *value = node->value;
    rb_unlock(&chain->lock);
    rb_leave(self);
    return node != NULL;
}

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    struct chain *chain = rb_zalloc(sizeof *chain);
    chain->end = &chain->first;
    return chain;
}

static void destroy(struct rb_thread *self, void *chain)
{
    rb_discard_chain(self, &((struct chain *)chain)->first);
    free(chain);
}

static const char *walk(void *chain, rb_visitor *visit, void *context)
{
    struct node *node = rb_node(rb_peek(&((struct chain *)chain)->first));
    while (node && visit(context, node->key, node->value))
        node = rb_node(rb_peek(&node->next));
    return NULL;
}
