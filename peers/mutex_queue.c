/* The obvious queue: a linked list behind one pthread mutex. */
#include <pthread.h>

#include "reclaim/reclaim.h"
#include "structure/structure.h"

struct node {
    struct node *next;
    uint64_t value;
    rb_key key;
};

struct queue {
    pthread_mutex_t mutex;
    struct node *first, **end;
};

static bool enqueue(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct queue *queue = instance;
    struct node *node = rb_alloc(self, 0);
    *node = (struct node){NULL, value, key};
    pthread_mutex_lock(&queue->mutex);
    *queue->end = node;
    queue->end = &node->next;
    pthread_mutex_unlock(&queue->mutex);
    return true;
}

static bool dequeue(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct queue *queue = instance;
    pthread_mutex_lock(&queue->mutex);
    struct node *node = queue->first;
    if (node && !(queue->first = node->next))
        queue->end = &queue->first;
    pthread_mutex_unlock(&queue->mutex);
    if (!node)
        return false;
    *key = node->key;
    *value = node->value;
    rb_retire(self, node);
    return true;
}

static bool front(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    (void)self, (void)key;
    struct queue *queue = instance;
    pthread_mutex_lock(&queue->mutex);
    bool found = queue->first != NULL;
    if (found)
        *value = queue->first->value;
    pthread_mutex_unlock(&queue->mutex);
    return found;
}

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    struct queue *queue = rb_zalloc(sizeof *queue);
    *queue = (struct queue){PTHREAD_MUTEX_INITIALIZER, NULL, &queue->first};
    return queue;
}

static void destroy(struct rb_thread *self, void *queue)
{
    while (dequeue(self, queue, &(rb_key){0}, &(uint64_t){0}))
        continue;
    free(queue);
}

static const char *walk(void *instance, rb_visitor *visit, void *context)
{
    struct node *node = ((struct queue *)instance)->first;
    while (node && visit(context, node->key, node->value))
        node = node->next;
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = "mutex-queue",
    .kind = RB_QUEUE,
    .algorithms = {{"mutex",
                    NULL,
                    "one pthread mutex",
                    {sizeof(struct node), 0},
                    create,
                    destroy,
                    walk,
                    .queue = {enqueue, dequeue, front}}},
};
