/* The few kernel services that locks and schemes need. Any thread may call any of them, and the
 * futex calls and the clock are safe in a signal handler. */
#ifndef RB_SYNC_OS_H
#define RB_SYNC_OS_H

#include <stdint.h>

#include "sync/atomics.h"
#include "sync/compiler.h"

RB_BEGIN_C

#define RB_NS_PER_MS UINT64_C(1000000)
#define RB_FOREVER UINT64_MAX

/* Nanoseconds on the monotonic clock. */
uint64_t rb_now_ns(void);

/* Sleeps while *word holds `expected`, for `timeout_ns` at most. May return early. */
void rb_futex_wait(_Atomic(uint32_t) *word, uint32_t expected, uint64_t timeout_ns);
void rb_futex_wake_one(_Atomic(uint32_t) *word);
void rb_futex_wake_all(_Atomic(uint32_t) *word);

/* Makes the calls above work between processes too, at some cost. Call it before any of them. */
void rb_futex_across_processes(void);

/* The system calls are old, but glibc has had functions for them only since 2.30. */
#if defined(__GLIBC__) && __GLIBC__ == 2 && __GLIBC_MINOR__ < 30
#include <sys/syscall.h>
#include <unistd.h>
#define gettid() ((pid_t)syscall(SYS_gettid))
#define tgkill(process, thread, number) ((int)syscall(SYS_tgkill, process, thread, number))
#endif

RB_END_C

#endif
