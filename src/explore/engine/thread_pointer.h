/* The register through which a thread finds its thread-local variables. */
#ifndef RB_EXPLORE_ENGINE_THREAD_POINTER_H
#define RB_EXPLORE_ENGINE_THREAD_POINTER_H

#if defined(__x86_64__)
#include <asm/prctl.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#define HAS_FSGSBASE 2 /* in AT_HWCAP2, if the kernel lets programs use wrfsbase */

static inline void *rbx_thread_pointer(void)
{
    void *pointer;
    __asm__ volatile("mov %%fs:0, %0" : "=r"(pointer));
    return pointer;
}

static inline void rbx_set_thread_pointer(void *pointer)
{
    if (getauxval(AT_HWCAP2) & HAS_FSGSBASE)
        __asm__ volatile("wrfsbase %0" : : "r"(pointer) : "memory");
    else
        syscall(SYS_arch_prctl, ARCH_SET_FS, pointer);
}

#else

#if defined(__aarch64__)
#define READ_THREAD_POINTER "mrs %0, tpidr_el0"
#define WRITE_THREAD_POINTER "msr tpidr_el0, %0"
#elif defined(__powerpc64__)
#define READ_THREAD_POINTER "mr %0, 13"
#define WRITE_THREAD_POINTER "mr 13, %0"
#elif defined(__riscv)
#define READ_THREAD_POINTER "mv %0, tp"
#define WRITE_THREAD_POINTER "mv tp, %0"
#else
#error "the explorer does not know this processor's thread pointer"
#endif

static inline void *rbx_thread_pointer(void)
{
    void *pointer;
    __asm__ volatile(READ_THREAD_POINTER : "=r"(pointer));
    return pointer;
}

static inline void rbx_set_thread_pointer(void *pointer)
{
    __asm__ volatile(WRITE_THREAD_POINTER : : "r"(pointer) : "memory");
}

#endif

#endif
