/* Hints to the compiler and the processor. None of them changes what a program computes. */
#ifndef RB_SYNC_COMPILER_H
#define RB_SYNC_COMPILER_H

#include <stddef.h>

/* Two 64-byte lines, because processors prefetch lines in adjacent pairs. */
#define RB_CACHE_LINE 128

#ifdef __cplusplus
#define RB_OWN_LINE alignas(RB_CACHE_LINE)
#define RB_BEGIN_C extern "C" {
#define RB_END_C }
#else
#define RB_OWN_LINE _Alignas(RB_CACHE_LINE)
#define RB_BEGIN_C
#define RB_END_C
#endif

#define RB_INLINE static inline __attribute__((always_inline))
#define RB_SLOW_PATH static __attribute__((noinline, unused))
#define RB_PRINTF(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))
#define RB_UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define RB_LENGTH(array) (sizeof(array) / sizeof((array)[0]))

/* The structure of the given type in which `pointer` points at `member`. */
#define RB_CONTAINER(pointer, type, member) ((type *)((char *)(pointer)-offsetof(type, member)))

/* One turn of a spin loop. */
static inline void rb_cpu_relax(void)
{
#if defined(__x86_64__)
    __asm__ volatile("pause");
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#elif defined(__powerpc64__)
    __asm__ volatile("or 27,27,27"); /* its "yield" */
#endif
}

#endif
