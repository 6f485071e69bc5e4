/* Michael and Scott's lock-free queue (1996), for any number of producers and consumers.
 *
 * The queue is a chain of nodes. `head` points at a dummy, and the items are in the nodes after it.
 * An enqueue takes effect when it links its node after the last one, and then it swings `tail`. A
 * dequeue takes effect when it swings `head`: the first item's node becomes the dummy, and the old
 * dummy is retired.
 *
 * So `tail` may lag one node behind the end, and any thread that sees that moves it on. `head`
 * never passes it, which is why no root ever points at a retired node.
 *
 * The paper counts the changes to each pointer, against ABA. Here a guard does that job, as in
 * Michael's version for hazard pointers (2004): a node in a guard cannot be freed and come back. */
#include "reclaim/reclaim.h"
#include "structure/structure.h"
#include "sync/backoff.h"

struct node {
    rb_link next; /* null until it is set, and then it never changes */
    uint64_t value;
    rb_key key;
};

struct queue {
    RB_OWN_LINE rb_link head;
    RB_OWN_LINE rb_link tail;
};

enum { END_GUARD, NEXT_GUARD, NEW_NODE_GUARD };

/* The node that a root points at, and the one after it, or NULL. */
struct end {
    struct node *node;
    struct node *next;
};

/* If the root still points at `node`, then `next` has not been retired, and its guard is good. */
static inline struct end load_end(struct rb_thread *self, rb_link *root)
{
    for (;; rb_count_restart(self)) {
        struct node *node = rb_node(rb_load(self, END_GUARD, root));
        struct node *next = rb_node(rb_load(self, NEXT_GUARD, &node->next));
        if (!rb_scheme.guard_stops_at_unlinked || !next || rb_peek(root) == rb_ref_to(node))
            return (struct end){node, next};
    }
}

static inline bool swing(struct rb_thread *self, rb_link *root, struct end end)
{
    return rb_cas(self, root, rb_ref_to(end.node), rb_ref_to(end.next));
}

static inline struct node *new_node(struct rb_thread *self, rb_key key, uint64_t value)
{
    struct node *node = rb_alloc(self, NEW_NODE_GUARD);
    node->key = key;
    node->value = value;
    rb_store(self, &node->next, RB_NULL);
    return node;
}

static bool enqueue(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct queue *queue = instance;
    rb_enter(self);
    struct node *node = new_node(self, key, value);
    struct end tail;
    for (struct rb_backoff backoff = {0};; rb_back_off(&backoff)) {
        tail = load_end(self, &queue->tail);
        if (tail.next)
            swing(self, &queue->tail, tail);
        else if (rb_cas(self, &tail.node->next, RB_NULL, rb_ref_to(node)))
            break;
        rb_count_restart(self);
    }
    swing(self, &queue->tail, (struct end){tail.node, node}); /* unless another thread has */
    rb_leave(self);
    return true;
}

/* A node is linked only after the one that `tail` points at. So if the first item has a successor,
 * `tail` has left the dummy, and a consumer need not touch the producers' cache line to see it. */
static inline bool tail_is_at_dummy(struct queue *queue, struct end head)
{
    return !rb_peek(&head.next->next) && rb_peek(&queue->tail) == rb_ref_to(head.node);
}

static bool dequeue(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct queue *queue = instance;
    rb_enter(self);
    struct end head;
    for (struct rb_backoff backoff = {0};; rb_back_off(&backoff)) {
        head = load_end(self, &queue->head);
        if (!head.next)
            break;
        if (tail_is_at_dummy(queue, head))
            swing(self, &queue->tail, head);
        if (swing(self, &queue->head, head)) {
            /* The paper reads the item first, as its node may now be freed. Ours is in a guard. */
            *key = head.next->key;
            *value = head.next->value;
            rb_retire(self, head.node);
            break;
        }
        rb_count_restart(self);
    }
    rb_leave(self);
    return head.next != NULL;
}

/* `head` cannot leave a node that has no successor. So `next` was the first item at some moment of
 * this call, even if it has been dequeued since. */
static bool front(struct rb_thread *self, void *instance, rb_key key, uint64_t *value)
{
    struct queue *queue = instance;
    (void)key;
    rb_enter(self);
    struct node *first = load_end(self, &queue->head).next;
    if (first)
        *value = first->value;
    rb_leave(self);
    return first != NULL;
}

/* With no operation running. */

static void *queue_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)sizing;
    struct queue *queue = rb_zalloc(sizeof *queue);
    rb_enter(self);
    rb_ref dummy = rb_ref_to(new_node(self, 0, 0));
    rb_store(self, &queue->head, dummy);
    rb_store(self, &queue->tail, dummy);
    rb_leave(self);
    return queue;
}

static void queue_destroy(struct rb_thread *self, void *instance)
{
    struct queue *queue = instance;
    rb_enter(self);
    rb_store(self, &queue->tail, RB_NULL);
    rb_leave(self);
    rb_discard_chain(self, &queue->head);
    free(queue);
}

static const char *queue_walk(void *instance, rb_visitor *visit, void *context)
{
    struct queue *queue = instance;
    struct node *node = rb_node(rb_peek(&queue->head));
    for (struct node *next; (next = rb_node(rb_peek(&node->next))); node = next)
        if (!visit(context, next->key, next->value))
            return NULL;
    return rb_peek(&queue->tail) == rb_ref_to(node) ? NULL : "the tail is not the last node";
}

const struct rb_structure rb_this_structure = {
    .name = "ms-queue",
    .kind = RB_QUEUE,
    .has_demos = true,
    .many_consumers = true,
    .algorithms = {{.name = "michael-scott",
                    .summary = "link with one compare-and-swap, and swing the tail with another",
                    .node = {.size = sizeof(struct node), .links = 1},
                    .create = queue_create,
                    .destroy = queue_destroy,
                    .walk = queue_walk,
                    .queue = {enqueue, dequeue, front}}},
};
