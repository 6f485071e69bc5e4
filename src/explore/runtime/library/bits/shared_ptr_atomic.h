/* libstdc++ 12 gives up the lock inside an atomic shared pointer with a relaxed order, which is a
 * race under C11 and no fault of its user's. So its orders are taken for seq_cst. */
#ifndef RB_EXPLORE_RUNTIME_LIBRARY_BITS_SHARED_PTR_ATOMIC_H
#define RB_EXPLORE_RUNTIME_LIBRARY_BITS_SHARED_PTR_ATOMIC_H

#pragma GCC system_header

#include <bits/atomic_base.h>
#include <bits/shared_ptr.h>

#define memory_order_relaxed memory_order_seq_cst
#include_next <bits/shared_ptr_atomic.h>
#undef memory_order_relaxed

#endif
