/* Stand-ins for clocks and sleeps. A sleep takes no real time, and orders nothing. */
#include "explore/runtime/time.h"

#include <sys/time.h>

#include "explore/engine/trace.h"
#include "explore/runtime/hook.h"

#define NS_PER_SECOND UINT64_C(1000000000)
#define START_SECONDS 1000000000 /* what the clocks read when a schedule begins */
#define LONGEST_SECONDS UINT32_MAX

static uint64_t readings RBX_PER_SCHEDULE;

static uint64_t span_ns(time_t seconds, long nanoseconds)
{
    if (seconds < 0)
        return 0;
    return (seconds < LONGEST_SECONDS ? (uint64_t)seconds : LONGEST_SECONDS) * NS_PER_SECOND +
           (uint64_t)nanoseconds;
}

uint64_t rbx_deadline_at(const struct timespec *time)
{
    return time ? span_ns(time->tv_sec - START_SECONDS, time->tv_nsec) : RB_FOREVER;
}

uint64_t rbx_deadline_after(const struct timespec *span)
{
    return span ? rbx_now_ns + span_ns(span->tv_sec, span->tv_nsec) : RB_FOREVER;
}

bool rbx_times_out_early(uint64_t deadline_ns)
{
    if (deadline_ns == RB_FOREVER)
        return false;
    if (deadline_ns > rbx_now_ns &&
        (deadline_ns - rbx_now_ns > rbx_pace.patience_ns || !rbx_choose(RBX_TIME_OUT, 2)))
        return false;
    rbx_now_ns = deadline_ns > rbx_now_ns ? deadline_ns : rbx_now_ns;
    rbx_trace(RBX_NOTABLE, "waits, and TIMES OUT");
    return true;
}

/* Each reading takes longer than the last, so that a loop which watches the clock soon ends. */
static struct timespec read_clock(void)
{
    rbx_now_ns += 1000 * ++readings;
    rbx_effect();
    return (struct timespec){(time_t)(START_SECONDS + rbx_now_ns / NS_PER_SECOND),
                             (long)(rbx_now_ns % NS_PER_SECOND)};
}

int standin_clock_gettime(clockid_t clock, struct timespec *time)
{
    RBX_HOOK;
    (void)clock;
    *time = read_clock();
    return 0;
}

int standin_timespec_get(struct timespec *time, int base)
{
    RBX_HOOK;
    *time = read_clock();
    return base;
}

int standin_gettimeofday(struct timeval *time)
{
    RBX_HOOK;
    struct timespec now = read_clock();
    *time = (struct timeval){now.tv_sec, now.tv_nsec / 1000};
    return 0;
}

time_t standin_time(time_t *result)
{
    RBX_HOOK;
    time_t now = read_clock().tv_sec;
    if (result)
        *result = now;
    return now;
}

clock_t standin_clock(void)
{
    RBX_HOOK;
    read_clock();
    return (clock_t)(rbx_now_ns / 1000);
}

uint64_t standin_rb_now_ns(void)
{
    RBX_HOOK;
    read_clock();
    return rbx_now_ns;
}

static int sleep_until(uint64_t deadline_ns)
{
    rbx_step(NULL, RBX_YIELDS);
    rbx_now_ns = deadline_ns > rbx_now_ns ? deadline_ns : rbx_now_ns;
    return 0;
}

int standin_sched_yield(void)
{
    RBX_HOOK;
    return sleep_until(0);
}

int standin_nanosleep(const struct timespec *span)
{
    RBX_HOOK;
    return sleep_until(rbx_deadline_after(span));
}

int standin_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time)
{
    RBX_HOOK;
    (void)clock;
    return sleep_until(flags & TIMER_ABSTIME ? rbx_deadline_at(time) : rbx_deadline_after(time));
}

int standin_usleep(unsigned microseconds)
{
    RBX_HOOK;
    return sleep_until(rbx_now_ns + microseconds * UINT64_C(1000));
}

int standin_sleep(unsigned seconds)
{
    RBX_HOOK;
    return sleep_until(rbx_now_ns + seconds * NS_PER_SECOND);
}

int standin_pthread_yield(void) SAME_AS(standin_sched_yield);
int standin_thrd_yield(void) SAME_AS(standin_sched_yield);
int standin_thrd_sleep(const struct timespec *span) SAME_AS(standin_nanosleep);
