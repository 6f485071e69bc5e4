/* The build sends the traced stack's calls of NAME to traced_NAME, where there is one. */
#include "experiments/memory-order/traced.h"

#include <pthread.h>
#include <string.h>

#include "sync/fail.h"

/* The stack's blocks lie here, each on lines of its own, so that no count depends on an allocator.
 * All other memory is private to a core, and is left out of the model. */
static RB_OWN_LINE char heap[MAX_LINES * LINE_BYTES];

static struct {
    struct caches *caches;
    unsigned core, blocks, lines_used;
    struct {
        unsigned block, offset;
    } places[MAX_LINES];
} tracer;

void start_tracing(struct caches *caches)
{
    memset(heap, 0, sizeof heap);
    tracer.caches = caches;
    tracer.core = tracer.blocks = tracer.lines_used = 0;
}

void trace_as_core(unsigned core)
{
    tracer.core = core;
}

const char *traced_line_name(unsigned line)
{
    static char name[32];
    unsigned block = tracer.places[line].block, offset = tracer.places[line].offset;
    int length = block ? sprintf(name, "node %u", block) : sprintf(name, "head");
    if (offset)
        sprintf(name + length, "+%u", offset);
    return name;
}

static void touch(const volatile void *address, size_t size, bool is_store)
{
    uintptr_t start = (uintptr_t)address - (uintptr_t)heap;
    if (start >= sizeof heap)
        return;
    for (size_t line = start / LINE_BYTES; line * LINE_BYTES < start + size; line++)
        caches_access(tracer.caches, tracer.core, (unsigned)line, is_store);
}

/* Allocation. */

void *traced_malloc(size_t size)
{
    void *block = heap + (size_t)tracer.lines_used * LINE_BYTES;
    for (unsigned offset = 0; offset < size; offset += LINE_BYTES) {
        if (tracer.lines_used == MAX_LINES)
            rb_fail(RB_EXIT_RESOURCE, "the stack needs more than the model's %d lines", MAX_LINES);
        tracer.places[tracer.lines_used].block = tracer.blocks;
        tracer.places[tracer.lines_used++].offset = offset;
    }
    tracer.blocks++;
    return block;
}

void *traced_rb_zalloc(size_t size)
{
    return traced_malloc(size);
}

/* The C library is not instrumented. Taking or releasing one of its reader-writer locks, if nobody
 * has to wait, is one atomic update of the lock's first word. */

int traced_pthread_rwlock_init(pthread_rwlock_t *lock, const pthread_rwlockattr_t *attributes)
{
    (void)attributes;
    touch(lock, sizeof *lock, true);
    return 0;
}

#define LOCK_CALL(name)                                                                            \
    int traced_pthread_rwlock_##name(pthread_rwlock_t *lock)                                       \
    {                                                                                              \
        touch(lock, 1, true);                                                                      \
        return 0;                                                                                  \
    }

LOCK_CALL(rdlock)
LOCK_CALL(wrlock)
LOCK_CALL(unlock)

/* The instrumentation's calls. A plain access follows its call, and an atomic one is left to it. An
 * update needs its line as a store does, even a compare-and-swap that fails. */

#define PLAIN_CALLS(prefix, size)                                                                  \
    void traced___tsan_##prefix##read##size(void *address)                                         \
    {                                                                                              \
        touch(address, size, false);                                                               \
    }                                                                                              \
    void traced___tsan_##prefix##write##size(void *address)                                        \
    {                                                                                              \
        touch(address, size, true);                                                                \
    }

PLAIN_CALLS(, 1)
PLAIN_CALLS(, 2)
PLAIN_CALLS(, 4)
PLAIN_CALLS(, 8)
PLAIN_CALLS(, 16)
PLAIN_CALLS(unaligned_, 4)
PLAIN_CALLS(unaligned_, 8)
PLAIN_CALLS(unaligned_, 16)

void traced___tsan_read_range(void *address, size_t size)
{
    touch(address, size, false);
}

void traced___tsan_write_range(void *address, size_t size)
{
    touch(address, size, true);
}

void *traced___tsan_memcpy(void *to, const void *from, size_t size)
{
    touch(from, size, false);
    touch(to, size, true);
    return memcpy(to, from, size);
}

void *traced___tsan_memset(void *to, int byte, size_t size)
{
    touch(to, size, true);
    return memset(to, byte, size);
}

#define ATOMIC_CALLS(bits)                                                                         \
    typedef uint##bits##_t word##bits;                                                             \
    word##bits traced___tsan_atomic##bits##_load(const word##bits *word, int order)                \
    {                                                                                              \
        (void)order;                                                                               \
        touch(word, sizeof *word, false);                                                          \
        return *word;                                                                              \
    }                                                                                              \
    word##bits traced___tsan_atomic##bits##_exchange(word##bits *word, word##bits new, int order)  \
    {                                                                                              \
        (void)order;                                                                               \
        word##bits old = *word;                                                                    \
        touch(word, sizeof *word, true);                                                           \
        *word = new;                                                                               \
        return old;                                                                                \
    }                                                                                              \
    void traced___tsan_atomic##bits##_store(word##bits *word, word##bits new, int order)           \
    {                                                                                              \
        traced___tsan_atomic##bits##_exchange(word, new, order);                                   \
    }                                                                                              \
    word##bits traced___tsan_atomic##bits##_compare_exchange_val(                                  \
        word##bits *word, word##bits expected, word##bits new, int order, int failure_order)       \
    {                                                                                              \
        (void)failure_order;                                                                       \
        return traced___tsan_atomic##bits##_exchange(word, *word == expected ? new : *word,        \
                                                     order);                                       \
    }                                                                                              \
    int traced___tsan_atomic##bits##_compare_exchange_strong(                                      \
        word##bits *word, word##bits *expected, word##bits new, int order, int failure_order)      \
    {                                                                                              \
        word##bits wanted = *expected;                                                             \
        *expected = traced___tsan_atomic##bits##_compare_exchange_val(word, wanted, new, order,    \
                                                                      failure_order);              \
        return *expected == wanted;                                                                \
    }

ATOMIC_CALLS(32)
ATOMIC_CALLS(64)

void traced___tsan_init(void)
{
}

void traced___tsan_func_entry(void *caller)
{
    (void)caller;
}

void traced___tsan_func_exit(void)
{
}
