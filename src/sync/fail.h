/* Exit statuses, crashes, and the calls that end the process when a resource runs out. Any thread
 * may call them. */
#ifndef RB_SYNC_FAIL_H
#define RB_SYNC_FAIL_H

#include <stddef.h>

#include "sync/compiler.h"

RB_BEGIN_C

enum rb_exit {
    RB_EXIT_OK = 0,
    RB_EXIT_INCORRECT = 1,
    RB_EXIT_USAGE = 2,
    RB_EXIT_RESOURCE = 3,
    RB_EXIT_INTERRUPTED = 130,
};

/* Prints "program: message" on stderr, always as one line. Takes no lock and allocates nothing. */
RB_PRINTF(1) void rb_warn(const char *format, ...);

/* The same, then exits at once: other threads may still be running, so no exit handler runs. */
RB_PRINTF(2) __attribute__((noreturn)) void rb_fail(enum rb_exit status, const char *format, ...);

/* Sends every signal that means a crash to `handler`, on the thread's signal stack if it has one.
 */
void rb_catch_crashes(void (*handler)(int number));

/* For memory that is not a node. Each returns it or exits; release it with free(). */
void *rb_malloc(size_t size);
void *rb_realloc(void *memory, size_t size);
void *rb_zalloc(size_t size); /* zeroed, and on cache lines of its own */

/* Zeroed memory that stays shared after fork(). */
void *rb_map_shared(size_t size);
void rb_unmap_shared(void *memory, size_t size);

RB_END_C

#endif
