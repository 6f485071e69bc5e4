#include "check/jostle.h"

#include <errno.h>
#include <signal.h>
#include <sys/syscall.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

#include "sync/os.h"
#include "sync/random.h"

/* A step costs some microseconds, so most stretches are short. Their mean length is this, doubled
 * with a chance of 1 in 4, and doubled again with the same chance, and so on. */
#define STEPS_IN_STRETCH 20
#define MAX_DOUBLINGS 5

/* A thread's first stretches come close together, and the rest seldom, to bound a run's cost. */
#define EARLY_STRETCHES 640
#define OPS_BETWEEN_EARLY 48
#define OPS_BETWEEN_LATE 1024

/* A yield would give a whole time slice to any other busy program. */
#define NAP_NS 20000
#define MAX_NAPS 4 /* The others may be waiting for a lock that this thread holds. */

static uint64_t common_seed;
static bool steps;

static _Thread_local struct rb_random chance;
static _Thread_local const struct rb_company *others;
static _Thread_local uint64_t stretches;
static _Thread_local volatile unsigned steps_left;

static unsigned about(unsigned mean)
{
    return 1 + (unsigned)(rb_random_next(&chance) >> 32) % (2 * mean - 1);
}

static unsigned stretch_length(void)
{
    unsigned mean = STEPS_IN_STRETCH;
    for (int i = 0; i < MAX_DOUBLINGS && rb_random_next(&chance) >> 62 == 0; i++)
        mean *= 2;
    return about(mean);
}

/* Its loads are relaxed, so that they hide no race from ThreadSanitizer. */
static bool has_company(void)
{
    return atomic_load_explicit(others->resting, memory_order_relaxed) + 1 < others->threads;
}

static uint64_t read_clock(void)
{
    return atomic_load_explicit(others->clock, memory_order_relaxed);
}

static void let_others_act(void)
{
    int error = errno;
    uint64_t began = read_clock();
    for (int naps = 0; naps < MAX_NAPS && has_company() && read_clock() == began; naps++)
        nanosleep(&(struct timespec){.tv_nsec = NAP_NS}, NULL);
    errno = error;
}

#ifdef __x86_64__
#define TRAP_FLAG 0x100

static struct sigaction on_other_traps;

static bool is_system_call(const unsigned char *code)
{
    return code[0] == 0x0f && code[1] == 0x05;
}

static void on_step(int number, siginfo_t *info, void *context)
{
    (void)info;
    if (!steps_left) {
        sigaction(number, &on_other_traps, NULL); /* It is the structure's own: a crash. */
        raise(number);
        return;
    }
    greg_t *registers = ((ucontext_t *)context)->uc_mcontext.gregs;
    /* NOLINTNEXTLINE(performance-no-int-to-ptr) */
    steps_left = is_system_call((const unsigned char *)registers[REG_RIP]) ? 0 : steps_left - 1;
    if (steps_left) {
        registers[REG_EFL] |= TRAP_FLAG;
    } else {
        registers[REG_EFL] &= ~TRAP_FLAG;
        let_others_act();
    }
}

static bool catch_steps(void)
{
    struct sigaction action = {.sa_sigaction = on_step, .sa_flags = SA_SIGINFO | SA_ONSTACK};
    return sigaction(SIGTRAP, &action, &on_other_traps) == 0;
}
#else
static bool catch_steps(void)
{
    return false;
}
#endif

void rb_jostle_prepare(uint64_t seed, bool may_step)
{
    common_seed = seed;
    steps = may_step && catch_steps();
}

unsigned rb_jostle(const struct rb_company *company, unsigned thread)
{
    if (!others)
        chance = rb_random_seeded(~common_seed, thread);
    others = company;
    if (steps_left)
        return 1;
    unsigned next = about(stretches < EARLY_STRETCHES ? OPS_BETWEEN_EARLY : OPS_BETWEEN_LATE);
    if (!steps) {
        let_others_act();
    } else if (has_company()) {
        stretches++;
        steps_left = stretch_length();
        syscall(SYS_tgkill, getpid(), gettid(), SIGTRAP); /* raise() has a long way back. */
    }
    return next;
}
