/* Notes to the tools that instrument our code. In other builds they compile to nothing. */
#ifndef RB_SYNC_SANITIZER_H
#define RB_SYNC_SANITIZER_H

#if defined(__SANITIZE_THREAD__)
#define RB_THREAD_SANITIZER 1
#elif defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define RB_THREAD_SANITIZER 1
#endif
#endif

/* For the explorer's trace, which would otherwise show a lock as a number that changes. */
#ifdef RB_EXPLORED
void rb_note_locked(const void *lock);
#else
#define rb_note_locked(lock) ((void)(lock))
#endif

/* For an ordering that a library provides and ThreadSanitizer cannot see: everything before a
 * release on an address happens before a later acquire on it. */
#ifdef RB_THREAD_SANITIZER
#include <sanitizer/tsan_interface.h>
#define rb_sanitizer_release(address) __tsan_release(address)
#define rb_sanitizer_acquire(address) __tsan_acquire(address)
#else
#define RB_THREAD_SANITIZER 0
#define rb_sanitizer_release(address) ((void)(address))
#define rb_sanitizer_acquire(address) ((void)(address))
#endif

#endif
