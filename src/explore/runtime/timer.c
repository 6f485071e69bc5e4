/* Stand-ins for alarm() and setitimer(). A timer keeps one of three paces.
 *
 * A second of real steps is far too many to explore. So a timer that the program needs in order to
 * end is fast: each step moves the clock a long way. So is one that repeats.
 *
 * Any other is taken for a watchdog, and is slow: it outlasts the longest schedule, unless the
 * threads wait. rbx_learn_timer_pace() tells the two apart.
 *
 * One whose signal would only kill the program never expires, and the hang is reported instead. */
#include "explore/runtime/timer.h"

#include <errno.h>
#include <sys/time.h>

#include "explore/runtime/delivery.h"
#include "explore/runtime/hook.h"

#define US_PER_SECOND UINT64_C(1000000)
#define NS_PER_US UINT64_C(1000)

/* Steps for each thread, before a fast timer expires. */
enum {
    STEPS_A_SECOND = 1000, /* also the least on average, if it expires only once */
    FAIR_SHARE = 100,      /* that even the slowest gets, if it expires only once */
    LEAST_STEPS_A_PERIOD = 50,
    MOST_STEPS = 50000,
    WINDOW = 128, /* of all threads: one that has waited for two is not owed its share */
    STEPS_BETWEEN_HANDLERS = 16, /* of all threads, so that a fast timer cannot starve them */
};

/* How much work a slow timer lasts, as rbx_result counts it. The least is about what a real
 * processor does in a millisecond. */
enum { SHORT_TRIAL = 1000000, LONG_TRIAL = 10000000, WHOLE_SCHEDULE = 80000000 };

static uint64_t slow_work = WHOLE_SCHEDULE, longest_fast_ns;
static bool is_learning;
static bool cuts_short; /* a slow timer that runs out ends the schedule, and sends no signal */

static struct {
    bool is_slow;
    unsigned taker; /* one more than the fiber that has yet to take its last signal; or 0 */
    uint64_t span_ns, left_ns, work; /* of a slow one; the last is as of its last step */
    uint64_t due_ns;                 /* 0 if it is not set */
    uint64_t period_ns, step_ns;
    unsigned steps;                   /* since it was set, or last expired */
    uint8_t steps_of[RBX_MAX_FIBERS]; /* the same, up to FAIR_SHARE */
    struct rbx_fibers active[2]; /* the fibers that could run in this window, and in the last */
} timer RBX_PER_SCHEDULE;

/* It is set, and its signal would do something other than kill the program. */
static bool is_running(void)
{
    return timer.due_ns && rbx_wants_timer_signal();
}

/* While the pace is being learnt, sleeps and waits take their full share of a slow timer.
 * Afterwards it is known to be a watchdog, and they are as short as if it were not set. */
static bool is_watchdog(void)
{
    return timer.is_slow && !is_learning;
}

bool rbx_timer_paces_wait(uint64_t deadline_ns)
{
    return is_running() && (!is_watchdog() || deadline_ns >= timer.due_ns);
}

/* The seed stretches the time by up to a half, so that the signal comes at different places. */
static void start(uint64_t span_ns)
{
    uint64_t least = timer.period_ns ? LEAST_STEPS_A_PERIOD : STEPS_A_SECOND;
    uint64_t steps = span_ns / (US_PER_SECOND * NS_PER_US / STEPS_A_SECOND);
    steps = steps < least ? least : steps > MOST_STEPS ? MOST_STEPS : steps;
    steps += rb_mix(rbx_schedule.seed + rbx_result.steps) % (steps / 2);
    timer.due_ns = span_ns ? rbx_now_ns + span_ns : 0;
    timer.is_slow = !timer.period_ns && span_ns > longest_fast_ns;
    timer.span_ns = timer.left_ns = span_ns;
    timer.work = rbx_result.work;
    timer.step_ns = timer.is_slow ? span_ns / slow_work + 1 : span_ns / steps;
    timer.steps = 0;
    memset(timer.steps_of, timer.period_ns ? FAIR_SHARE : 0, sizeof timer.steps_of);
}

static void note_need(void)
{
    if (is_learning && timer.is_slow)
        longest_fast_ns = timer.span_ns;
}

static void expire(void)
{
    note_need();
    rbx_now_ns = timer.due_ns > rbx_now_ns ? timer.due_ns : rbx_now_ns;
    start(timer.period_ns);
    struct rbx_fibers signalled = rbx_signalled;
    rbx_send_timer_signal();
    timer.taker = 0;
    RBX_EACH_FIBER (fiber, &rbx_signalled)
        timer.taker = rbx_has(&signalled, fiber) ? timer.taker : fiber + 1;
    rbx_effect();
}

/* A stress test may assert that every thread got some work done. */
static bool all_had_their_share(void)
{
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        if ((rbx_has(&timer.active[0], fiber) || rbx_has(&timer.active[1], fiber)) &&
            timer.steps_of[fiber] < FAIR_SHARE)
            return false;
    return true;
}

static bool expire_by(uint64_t deadline_ns, bool at_work)
{
    if (!is_running())
        return false;
    if (timer.is_slow && deadline_ns <= rbx_now_ns)
        return false;
    if (timer.is_slow && at_work)
        return rbx_timer_paces_wait(deadline_ns);
    if (timer.due_ns > deadline_ns) {
        timer.left_ns = timer.due_ns - deadline_ns;
        return false;
    }
    if (!at_work || all_had_their_share())
        expire();
    return true;
}

static void note_gap(void)
{
    rbx_result.gap = "a timer could expire at moments that the search does not try";
}

/* The clock jumps for many reasons while threads are at work. A slow timer counts only their work,
 * and the time in which they all wait. */
static void count_slowly(uint64_t passed_ns)
{
    rbx_now_ns += passed_ns;
    timer.left_ns -= passed_ns < timer.left_ns ? passed_ns : timer.left_ns;
    timer.due_ns = rbx_now_ns + timer.left_ns;
    if (!timer.left_ns && cuts_short)
        rbx_abandon();
    if (!timer.left_ns)
        expire();
}

static void count_fast(const struct rbx_fibers *runnable)
{
    if (++timer.steps % WINDOW == 0)
        timer.active[timer.steps / WINDOW % 2] = (struct rbx_fibers){0};
    RBX_EACH_FIBER (fiber, runnable)
        rbx_add(&timer.active[timer.steps / WINDOW % 2], fiber);
    if (timer.steps_of[rbx_self()] < FAIR_SHARE)
        timer.steps_of[rbx_self()]++;
    unsigned count = rbx_count(runnable);
    if (rbx_now_ns < timer.due_ns)
        rbx_now_ns += timer.step_ns / (count ? count : 1);
    else if (timer.steps >= STEPS_BETWEEN_HANDLERS && all_had_their_share())
        expire();
}

static enum rbx_timer_state count_step(const struct rbx_fibers *runnable)
{
    uint64_t work = rbx_result.work - timer.work;
    timer.work = rbx_result.work;
    if (timer.taker && !rbx_has(&rbx_signalled, timer.taker - 1))
        timer.taker = 0;
    if (timer.taker && timer.taker - 1 != rbx_self())
        return RBX_TIMER_WAITS_FOR_OTHERS;
    if (!is_running())
        return RBX_TIMER_IS_OFF;
    note_gap();
    if (timer.is_slow)
        count_slowly(work * timer.step_ns);
    else if (!rbx_is_handling_timer_signal())
        count_fast(runnable);
    if (is_watchdog())
        return RBX_TIMER_IS_OFF;
    bool is_overdue = timer.due_ns && rbx_now_ns >= timer.due_ns && !all_had_their_share();
    return is_overdue ? RBX_TIMER_WAITS_FOR_OTHERS : RBX_TIMER_RUNS;
}

/* A schedule that fails after a timer has expired may have been cut short by a watchdog. It was, if
 * the handler itself gave up, or if the schedule ends by itself when it is given longer. */
void rbx_learn_timer_pace(void (*run_schedule)(void))
{
    is_learning = true;
    slow_work = SHORT_TRIAL;
    run_schedule();
    if (longest_fast_ns && rbx_result.finding && !rbx_is_handling_timer_signal()) {
        longest_fast_ns = 0;
        slow_work = LONG_TRIAL;
        run_schedule();
    }
    if (rbx_result.finding && rbx_is_handling_timer_signal())
        longest_fast_ns = 0;
    bool is_undecided =
        rbx_result.finding && rbx_result.finding != RBX_LEAK && timer.due_ns && timer.is_slow;
    slow_work = WHOLE_SCHEDULE;
    if (is_undecided && rbx_result.finding != RBX_UNSUPPORTED) {
        /* The code has a bug, and a schedule need not be much longer than this one to show it. */
        cuts_short = true;
        slow_work = 2 * rbx_result.work + MOST_STEPS;
    } else if (is_undecided && (timer.span_ns - timer.left_ns) / timer.step_ns > MOST_STEPS) {
        note_need(); /* A stress test may use up the heap before its time is over. */
    }
    is_learning = false;
}

static uint64_t ns_of(struct timeval time)
{
    uint64_t seconds = time.tv_sec < UINT32_MAX ? (uint64_t)time.tv_sec : UINT32_MAX;
    return (seconds * US_PER_SECOND + (uint64_t)time.tv_usec) * NS_PER_US;
}

static struct timeval timeval_of(uint64_t microseconds)
{
    return (struct timeval){(time_t)(microseconds / US_PER_SECOND),
                            (suseconds_t)(microseconds % US_PER_SECOND)};
}

/* A timer that is set always has some time left. */
static struct itimerval setting(void)
{
    uint64_t left = timer.due_ns > rbx_now_ns ? timer.due_ns - rbx_now_ns : timer.due_ns != 0;
    return (struct itimerval){timeval_of(timer.period_ns / NS_PER_US),
                              timeval_of((left + NS_PER_US - 1) / NS_PER_US)};
}

/* Returns the old setting. */
static struct itimerval set(struct itimerval value)
{
    struct itimerval old = setting();
    timer.period_ns = timerisset(&value.it_value) ? ns_of(value.it_interval) : 0;
    start(ns_of(value.it_value));
    if (!timer.due_ns)
        return old;
    rbx_interrupter.expire_timer_by = expire_by;
    rbx_interrupter.count_step = count_step;
    rbx_prepare_timer_signal();
    if (is_running())
        note_gap();
    return old;
}

unsigned standin_alarm(unsigned seconds)
{
    RBX_HOOK;
    struct timeval left = set((struct itimerval){.it_value = {seconds, 0}}).it_value;
    bool rounds_up = left.tv_usec >= (long)US_PER_SECOND / 2 || (left.tv_usec && !left.tv_sec);
    return (unsigned)left.tv_sec + rounds_up;
}

unsigned standin_ualarm(unsigned first_us, unsigned period_us)
{
    RBX_HOOK;
    struct itimerval old = set((struct itimerval){timeval_of(period_us), timeval_of(first_us)});
    return (unsigned)(ns_of(old.it_value) / NS_PER_US);
}

static bool is_valid(struct timeval time)
{
    return time.tv_sec >= 0 && (uint64_t)time.tv_usec < US_PER_SECOND;
}

static void require_real_time(int which)
{
    if (which != ITIMER_REAL)
        rbx_unsupported("uses a timer of CPU time; only ITIMER_REAL is modelled");
}

int standin_setitimer(int which, const struct itimerval *value, struct itimerval *old)
{
    RBX_HOOK;
    require_real_time(which);
    if (value && !(is_valid(value->it_value) && is_valid(value->it_interval))) {
        errno = EINVAL;
        return -1;
    }
    struct itimerval before = set(value ? *value : (struct itimerval){0});
    if (old)
        *old = before;
    return 0;
}

int standin_getitimer(int which, struct itimerval *value)
{
    RBX_HOOK;
    require_real_time(which);
    *value = setting();
    return 0;
}
