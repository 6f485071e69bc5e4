/* liburcu's wfcqueue, inlined, without the lock that several consumers would need. Its enqueue is
 * one exchange. Its dequeue is not wait-free: it waits for an enqueue that is half done. */
#define _LGPL_SOURCE
#include <urcu/wfcqueue.h>

#include "reclaim/reclaim.h"
#include "structure/structure.h"

struct node {
    struct cds_wfcq_node entry;
    uint64_t value;
    rb_key key;
};

struct queue {
    RB_OWN_LINE struct __cds_wfcq_head head;
    RB_OWN_LINE struct cds_wfcq_tail tail;
};

static bool enqueue(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct queue *queue = instance;
    struct node *node = rb_alloc(self, 0);
    *node = (struct node){.value = value, .key = key};
    cds_wfcq_enqueue(&queue->head, &queue->tail, &node->entry);
    return true;
}

static bool dequeue(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct queue *queue = instance;
    struct node *node = (struct node *)__cds_wfcq_dequeue_blocking(&queue->head, &queue->tail);
    if (!node)
        return false;
    *key = node->key;
    *value = node->value;
    rb_retire(self, node);
    return true;
}

static bool front(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    (void)self, (void)instance, (void)key, (void)value;
    rb_fail(RB_EXIT_USAGE, "-u: expected 100, as wfcqueue has no safe read of the front");
}

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self, (void)sizing;
    struct queue *queue = rb_zalloc(sizeof *queue);
    __cds_wfcq_init(&queue->head, &queue->tail);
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
    struct node *node = (struct node *)((struct queue *)instance)->head.node.next;
    while (node && visit(context, node->key, node->value))
        node = (struct node *)node->entry.next;
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = "wfcqueue",
    .kind = RB_QUEUE,
    .algorithms = {{"blocking",
                    NULL,
                    "the library's own operations",
                    {sizeof(struct node), 0},
                    create,
                    destroy,
                    walk,
                    .queue = {enqueue, dequeue, front}}},
};
