/* Condition variables and futexes, for the stand-ins that are built on them. */
#ifndef RB_EXPLORE_RUNTIME_WAITING_H
#define RB_EXPLORE_RUNTIME_WAITING_H

#include <pthread.h>
#include <stdint.h>

/* These return 0 or an error number. */
int rbx_condition_wait(pthread_cond_t *condition, pthread_mutex_t *mutex, uint64_t deadline_ns);
int rbx_futex_wait(uint32_t *word, uint32_t expected, uint64_t deadline_ns);

/* These wake up to `count` threads, and return how many they woke. */
int rbx_condition_wake(pthread_cond_t *condition, int count);
int rbx_futex_wake(uint32_t *word, int count);

#endif
