/* A stack that uses none of our headers: four functions, malloc() and a mutex. */
#include <pthread.h>
#include <stdbool.h>
#include <stdlib.h>

struct node {
    struct node *next;
    long value;
};

struct stack {
    pthread_mutex_t lock;
    struct node *top;
};

struct stack *stack_new(void)
{
    struct stack *stack = calloc(1, sizeof *stack);
    pthread_mutex_init(&stack->lock, NULL);
    return stack;
}

void stack_push(struct stack *stack, long value)
{
    struct node *node = malloc(sizeof *node);
    pthread_mutex_lock(&stack->lock);
    *node = (struct node){stack->top, value};
    stack->top = node;
    pthread_mutex_unlock(&stack->lock);
}

bool stack_pop(struct stack *stack, long *value)
{
    pthread_mutex_lock(&stack->lock);
    struct node *node = stack->top;
    if (node)
        stack->top = node->next;
    pthread_mutex_unlock(&stack->lock);
    if (!node)
        return false;
    *value = node->value;
    free(node);
    return true;
}

void stack_delete(struct stack *stack)
{
    for (long value; stack_pop(stack, &value);)
        continue;
    free(stack);
}
