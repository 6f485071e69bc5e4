/* Synchrobench's sets include a header of this name for their transactional memory. Here a
 * transaction holds one lock that all of them share, and its frees wait for its end. So a set is
 * checked as it would run on a perfect memory. A lock-free build has no transactions. */
#ifndef RB_ADAPT_INCLUDE_TM_H
#define RB_ADAPT_INCLUDE_TM_H

#include <pthread.h>
#include <stdlib.h>

#ifdef LOCKFREE
#define TX_START(kind) ((void)0)
#define TX_END ((void)0)
#define FREE(block, size) free(block)
#else
#define TX_START(kind) rb_transaction_start()
#define TX_END rb_transaction_end()
#define FREE(block, size) rb_transaction_free((void *)(block))

struct rb_freed_later {
    void *block;
    struct rb_freed_later *next;
};

/* Weak, so that all of a set's files share them. */
__attribute__((weak)) pthread_mutex_t rb_transaction_lock = PTHREAD_MUTEX_INITIALIZER;
__attribute__((weak)) struct rb_freed_later *rb_transaction_garbage;
__attribute__((weak)) __thread int rb_transaction_depth;

static inline void rb_transaction_start(void)
{
    if (!rb_transaction_depth++)
        pthread_mutex_lock(&rb_transaction_lock);
}

static inline void rb_transaction_end(void)
{
    if (--rb_transaction_depth)
        return;
    while (rb_transaction_garbage) {
        struct rb_freed_later *first = rb_transaction_garbage;
        rb_transaction_garbage = first->next;
        free(first->block);
        free(first);
    }
    pthread_mutex_unlock(&rb_transaction_lock);
}

static inline void rb_transaction_free(void *block)
{
    struct rb_freed_later *entry = (struct rb_freed_later *)malloc(sizeof *entry);
    if (!entry)
        abort();
    rb_transaction_start();
    entry->block = block;
    entry->next = rb_transaction_garbage;
    rb_transaction_garbage = entry;
    rb_transaction_end();
}
#endif

#define NL 0
#define EL 0
#define TX_LOAD(address) (*(address))
#define TX_STORE(address, value) (*(address) = (value))
#define MALLOC(size) malloc(size)
#define TM_STARTUP() ((void)0)
#define TM_SHUTDOWN() ((void)0)
#define TM_THREAD_ENTER() ((void)0)
#define TM_THREAD_EXIT() ((void)0)
#define TM_CALLABLE
#define TM_ARG
#define TM_ARG_ALONE
#define TM_ARG_LAST
#define TM_ARGDECL
#define TM_ARGDECL_ALONE

#endif
