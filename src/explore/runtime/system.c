/* Stand-ins for raw system calls and random numbers, and for the ways in which code gives up. */
#include <errno.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/syscall.h>

#include "explore/runtime/hook.h"
#include "explore/runtime/time.h"
#include "explore/runtime/waiting.h"
#include "sync/fail.h"

pthread_t standin_pthread_self(void);

static long futex(uint32_t *word, int operation, uint32_t value, const struct timespec *time,
                  uint32_t bits)
{
    int command = operation & FUTEX_CMD_MASK;
    bool any_bit = bits == FUTEX_BITSET_MATCH_ANY;
    if (command == FUTEX_WAKE || (command == FUTEX_WAKE_BITSET && any_bit))
        return rbx_futex_wake(word, value > INT32_MAX ? INT32_MAX : value ? (int)value : 1);
    if (command != FUTEX_WAIT && !(command == FUTEX_WAIT_BITSET && any_bit))
        rbx_unsupported("uses futex operation %d; only waiting and waking are modelled", command);
    int error = rbx_futex_wait(
        word, value, command == FUTEX_WAIT ? rbx_deadline_after(time) : rbx_deadline_at(time));
    if (error)
        errno = error;
    return error ? -1 : 0;
}

static long membarrier(int command)
{
    int barriers =
        MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_GLOBAL_EXPEDITED | MEMBARRIER_CMD_PRIVATE_EXPEDITED;
    if (command == MEMBARRIER_CMD_QUERY)
        return barriers | MEMBARRIER_CMD_REGISTER_GLOBAL_EXPEDITED |
               MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED;
    if (command & barriers)
        rbx_fence_everywhere();
    return 0;
}

/* Random numbers start again with each schedule, so that it can be replayed. */
static struct rb_random generator RBX_PER_SCHEDULE;

static uint64_t draw(void)
{
    rbx_effect();
    return rb_mix(rb_random_next(&generator) + rbx_schedule.seed);
}

static long fill_randomly(unsigned char *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (unsigned char)draw();
    return (long)size;
}

long standin_syscall(long number, ...)
{
    RBX_HOOK;
    long words[6];
    va_list arguments;
    va_start(arguments, number);
    for (size_t i = 0; i < RB_LENGTH(words); i++)
        words[i] = va_arg(arguments, long);
    va_end(arguments);
    switch (number) {
    case SYS_futex:
        return futex((uint32_t *)words[0], (int)words[1], (uint32_t)words[2], (void *)words[3],
                     (uint32_t)words[5]);
    case SYS_membarrier:
        return membarrier((int)words[0]);
    case SYS_gettid:
        return (long)standin_pthread_self();
    case SYS_getrandom:
        return fill_randomly((unsigned char *)words[0], (size_t)words[1]);
    case SYS_sched_yield:
        rbx_step(NULL, RBX_YIELDS);
        return 0;
    default:
        rbx_unsupported("makes system call %ld through syscall()", number);
    }
}

long standin_getrandom(unsigned char *bytes, size_t size)
{
    return fill_randomly(bytes, size);
}

long standin_random(void)
{
    return (long)(draw() >> 33);
}

double standin_drand48(void)
{
    return (double)(draw() >> 11) * 0x1p-53;
}

void standin_srandom(unsigned seed)
{
    generator.state = seed;
}

long standin_rand(void) SAME_AS(standin_random);
long standin_lrand48(void) SAME_AS(standin_random);
void standin_srand(unsigned seed) SAME_AS(standin_srandom);
void standin_srand48(unsigned seed) SAME_AS(standin_srandom);

void standin___assert_fail(const char *claim)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "finds it false");
    rbx_found(RBX_ASSERTION, "the assertion `%.300s` failed", claim);
}

void standin_abort(void)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "aborts");
    rbx_found(RBX_ASSERTION, "%s called abort()", rbx_calls[rbx_self()].thread);
}

void standin_exit(int status)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "exits");
    rbx_found(RBX_ASSERTION, "%s called exit(%d)", rbx_calls[rbx_self()].thread, status);
}

void standin__exit(int status) SAME_AS(standin_exit);
void standin__Exit(int status) SAME_AS(standin_exit);
void standin_quick_exit(int status) SAME_AS(standin_exit);

void standin_rb_fail(enum rb_exit status, const char *format, ...)
{
    RBX_HOOK;
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rbx_note(rbx_here(), "gives up");
    rbx_found(status == RB_EXIT_INCORRECT ? RBX_ASSERTION : RBX_UNSUPPORTED, "the code gave up: %s",
              message);
}
