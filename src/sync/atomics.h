/* <stdatomic.h>, for C++ as well, whose atomics have the same layout. */
#ifndef RB_SYNC_ATOMICS_H
#define RB_SYNC_ATOMICS_H

#ifndef __cplusplus
#include <stdatomic.h>
#else
#include <atomic>

#undef _Atomic
#define _Atomic(type) std::atomic<type> /* NOLINT(bugprone-macro-parentheses): it is a type */

/* The functions are found through their arguments. */
using std::atomic_bool, std::atomic_flag, std::atomic_int, std::atomic_long, std::atomic_size_t,
    std::atomic_uint, std::atomic_uintptr_t, std::atomic_ulong;
using std::memory_order_acq_rel, std::memory_order_acquire, std::memory_order_relaxed,
    std::memory_order_release, std::memory_order_seq_cst;
#endif

#endif
