/* libstdc++ 12 skips a wake-up if it sees no waiter, with no fence between the user's store and
 * that look. C++ promises the wake-up, so here each of its loads is fenced. */
#ifndef RB_EXPLORE_RUNTIME_LIBRARY_BITS_ATOMIC_WAIT_H
#define RB_EXPLORE_RUNTIME_LIBRARY_BITS_ATOMIC_WAIT_H

#pragma GCC system_header

#include <bits/functional_hash.h>
#include <bits/std_mutex.h>

#define __atomic_load(...) (__atomic_thread_fence(__ATOMIC_SEQ_CST), __atomic_load(__VA_ARGS__))
#include_next <bits/atomic_wait.h>
#undef __atomic_load

#endif
