/* Peterson's lock, with acquire and release where it needs seq_cst. It passes most tests on real
 * hardware. The explorer finds the stale read that lets both threads in:
 *
 *     reclaimbench explore peterson.c
 *     reclaimbench explore --model sc --exhaustive peterson.c */
#include <assert.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

static atomic_bool wants[2];
static atomic_int turn;
static int counter;

static void *count(void *argument)
{
    int me = *(int *)argument, other = 1 - me;
    atomic_store_explicit(&wants[me], true, memory_order_release);
    atomic_store_explicit(&turn, other, memory_order_release);
    while (atomic_load_explicit(&wants[other], memory_order_acquire) &&
           atomic_load_explicit(&turn, memory_order_acquire) == other)
        continue;
    counter++;
    atomic_store_explicit(&wants[me], false, memory_order_release);
    return NULL;
}

int main(void)
{
    static int numbers[] = {0, 1};
    pthread_t threads[2];
    for (int i = 0; i < 2; i++)
        pthread_create(&threads[i], NULL, count, &numbers[i]);
    for (int i = 0; i < 2; i++)
        pthread_join(threads[i], NULL);
    assert(counter == 2);
    return 0;
}
