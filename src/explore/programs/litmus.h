/* What a litmus test is compiled with, once `reclaimbench explore` has turned it into C. In herd's
 * format an access is atomic only if it is made by a call, whatever its variable's type. */
#ifndef RB_EXPLORE_PROGRAMS_LITMUS_H
#define RB_EXPLORE_PROGRAMS_LITMUS_H

#pragma GCC system_header

#include <assert.h>
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* From now on a plain read of a static variable may be stale too, as it may be in a race. */
void rbx_weaken_plain_accesses(void);
void rbx_name_next_thread(const char *name);
void rbx_outcome_value(unsigned index, int64_t value);
int64_t rbx_outcome_at(unsigned index);
void rbx_outcome(unsigned count);

#define volatile
#define _Atomic
typedef __int128_t int128_t;
typedef __uint128_t uint128_t;
typedef int atomic_int;
typedef unsigned atomic_uint;
typedef long atomic_long;
typedef unsigned long atomic_ulong;
typedef int64_t atomic_llong;
typedef intptr_t atomic_intptr_t;
typedef uintptr_t atomic_uintptr_t;

#define memory_order_relaxed __ATOMIC_RELAXED
#define memory_order_consume __ATOMIC_CONSUME
#define memory_order_acquire __ATOMIC_ACQUIRE
#define memory_order_release __ATOMIC_RELEASE
#define memory_order_acq_rel __ATOMIC_ACQ_REL
#define memory_order_seq_cst __ATOMIC_SEQ_CST

#define atomic_thread_fence __atomic_thread_fence
#define atomic_load_explicit __atomic_load_n
#define atomic_store_explicit __atomic_store_n
#define atomic_exchange_explicit __atomic_exchange_n
#define atomic_fetch_add_explicit __atomic_fetch_add
#define atomic_fetch_sub_explicit __atomic_fetch_sub
#define atomic_fetch_and_explicit __atomic_fetch_and
#define atomic_fetch_or_explicit __atomic_fetch_or
#define atomic_fetch_xor_explicit __atomic_fetch_xor
#define atomic_compare_exchange_strong_explicit(object, expected, desired, success, failure)       \
    __atomic_compare_exchange_n(object, expected, desired, 0, success, failure)
#define atomic_compare_exchange_weak_explicit(object, expected, desired, success, failure)         \
    __atomic_compare_exchange_n(object, expected, desired, 1, success, failure)

#define atomic_load(object) __atomic_load_n(object, __ATOMIC_SEQ_CST)
#define atomic_store(...) __atomic_store_n(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_exchange(...) __atomic_exchange_n(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_add(...) __atomic_fetch_add(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_sub(...) __atomic_fetch_sub(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_and(...) __atomic_fetch_and(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_or(...) __atomic_fetch_or(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_fetch_xor(...) __atomic_fetch_xor(__VA_ARGS__, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_strong(object, expected, desired)                                  \
    __atomic_compare_exchange_n(object, expected, desired, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_compare_exchange_weak(object, expected, desired)                                    \
    __atomic_compare_exchange_n(object, expected, desired, 1, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)

#endif
