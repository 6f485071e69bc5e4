/* cmocka, and a puppet: a second thread that acts only when told to. A test that drives one fixes
 * the interleaving exactly. */
#ifndef RB_TESTS_SUPPORT_H
#define RB_TESTS_SUPPORT_H

#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

struct puppet {
    pthread_t thread;
    sem_t told, done;
    void (*act)(void *);
    void *argument;
};

static inline void *puppet_main(void *argument)
{
    struct puppet *puppet = argument;
    while (sem_wait(&puppet->told) == 0 && puppet->act) {
        puppet->act(puppet->argument);
        sem_post(&puppet->done);
    }
    return NULL;
}

static inline void puppet_start(struct puppet *puppet)
{
    sem_init(&puppet->told, 0, 0);
    sem_init(&puppet->done, 0, 0);
    assert_int_equal(pthread_create(&puppet->thread, NULL, puppet_main, puppet), 0);
}

/* Returns when the puppet has done it. */
static inline void puppet_do(struct puppet *puppet, void (*act)(void *), void *argument)
{
    puppet->act = act;
    puppet->argument = argument;
    sem_post(&puppet->told);
    sem_wait(&puppet->done);
}

static inline void puppet_stop(struct puppet *puppet)
{
    puppet->act = NULL;
    sem_post(&puppet->told);
    pthread_join(puppet->thread, NULL);
}

#endif
