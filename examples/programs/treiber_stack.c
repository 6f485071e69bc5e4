/* Treiber's lock-free stack, with two threads that push and two that pop. It is right. The second
 * command says which of its memory orders it needs:
 *
 *     reclaimbench explore --exhaustive treiber_stack.c
 *     reclaimbench explore --weaken treiber_stack.c
 *
 * Nodes are freed only at the end. Free one in pop(), and see what the explorer says. */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

struct node {
    struct node *next;
    int value;
};

static _Atomic(struct node *) top;

static void *push(void *value)
{
    struct node *node = malloc(sizeof *node);
    node->value = *(int *)value;
    node->next = atomic_load_explicit(&top, memory_order_relaxed);
    while (!atomic_compare_exchange_weak_explicit(&top, &node->next, node, memory_order_release,
                                                  memory_order_relaxed))
        continue;
    return NULL;
}

static void *pop(void *unused)
{
    (void)unused;
    struct node *node = atomic_load_explicit(&top, memory_order_acquire);
    while (node && !atomic_compare_exchange_weak_explicit(
                       &top, &node, node->next, memory_order_acquire, memory_order_acquire))
        continue;
    return node;
}

int main(void)
{
    static int values[] = {1, 2};
    pthread_t threads[4];
    struct node *popped[4];
    for (int i = 0; i < 4; i++)
        pthread_create(&threads[i], NULL, i < 2 ? push : pop, &values[i % 2]);
    for (int i = 0; i < 4; i++)
        pthread_join(threads[i], (void **)&popped[i]);

    int sum = 0;
    for (int i = 2; i < 4; i++) {
        struct node *node = popped[i] ? popped[i] : pop(NULL);
        assert(node);
        sum += node->value;
        free(node);
    }
    assert(sum == 3);
    return 0;
}
