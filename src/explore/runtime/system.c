/* Stand-ins for raw system calls and random numbers. */
#include <errno.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <stdarg.h>
#include <sys/syscall.h>

#include "explore/runtime/hook.h"
#include "explore/runtime/orders.h"
#include "explore/runtime/threads.h"
#include "explore/runtime/time.h"
#include "explore/runtime/waiting.h"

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
    if (command & barriers && rbx_order_for(RBX_SEQ_CST, RBX_IN_MEMBARRIER) == RBX_SEQ_CST)
        rbx_fence_everywhere();
    return 0;
}

/* Random numbers start again with each schedule, so that it can be replayed. */
static struct rb_random generator RBX_PER_SCHEDULE;

/* A loop that draws may end, so it is not idle. But to the sampler it still spins, as when it backs
 * off for a random time. */
static uint64_t draw(void)
{
    rbx_effect();
    rbx_effects[rbx_self()] -= !rbx_is_systematic();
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
        return (long)rbx_thread_id(rbx_self());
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

/* std::random_device, in libstdc++ and in libc++. */
unsigned standin__ZNSt13random_device9_M_getvalEv(void)
{
    return (unsigned)draw();
}

unsigned standin__ZNSt3__113random_deviceclEv(void)
    SAME_AS(standin__ZNSt13random_device9_M_getvalEv);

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
