#include "explore/search/time_limit.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <unistd.h>

#include "explore/engine/scheduler.h"
#include "sync/fail.h"

#define FIRST_MESSAGE_NS (2000 * RB_NS_PER_MS)
#define LONGEST_SILENCE_NS (10000 * RB_NS_PER_MS)

static struct {
    double seconds;
    bool is_strict, has_ended_one, shows, is_out, is_waived;
    uint64_t began_ns, next_message_ns, silence_ns;
} limit;

static bool is_message_due(uint64_t now_ns)
{
    if (!limit.shows || now_ns < limit.next_message_ns)
        return false;
    limit.silence_ns += limit.silence_ns < LONGEST_SILENCE_NS ? FIRST_MESSAGE_NS : 0;
    limit.next_message_ns = now_ns + limit.silence_ns;
    return true;
}

static uint64_t look_at_clock(void)
{
    uint64_t now_ns = rb_now_ns();
    limit.is_out = limit.seconds > 0 && (limit.is_strict || limit.has_ended_one) &&
                   (double)(now_ns - limit.began_ns) >= limit.seconds * 1e9;
    return now_ns;
}

/* While a schedule runs, stderr is the tested code's. */
static void look_in_mid_schedule(void *unused)
{
    (void)unused;
    if (is_message_due(look_at_clock()))
        dprintf(STDERR_FILENO, "%s: a long schedule has made %" PRIu64 " million steps\n",
                program_invocation_short_name, rbx_result.steps / 1000000);
}

static void watch_long_schedule(void)
{
    rbx_call_outside_fibers(look_in_mid_schedule, NULL);
    if (!limit.is_out || limit.is_waived)
        return;
    rbx_result.ran_out_of_time = true;
    if (limit.has_ended_one)
        rbx_abandon();
    rbx_found(RBX_UNSUPPORTED,
              "the code had not ended after %g s and %" PRIu64
              " million steps: it never does, or it needs more --max-seconds",
              limit.seconds, rbx_result.steps / 1000000);
}

void rbx_restart_time(void)
{
    limit.began_ns = rb_now_ns();
    limit.is_out = false;
}

void rbx_limit_time(double seconds, bool is_strict)
{
    limit.seconds = seconds;
    limit.is_strict = is_strict;
    rbx_watch_long_schedule = watch_long_schedule;
    rbx_restart_time();
}

void rbx_waive_time_limit(bool waives)
{
    limit.is_waived = waives;
}

bool rbx_is_out_of_time(void)
{
    return limit.is_out;
}

void rbx_show_progress(bool shows)
{
    limit.shows = shows;
    limit.next_message_ns = rb_now_ns() + FIRST_MESSAGE_NS;
}

void rbx_note_progress(uint64_t schedules, uint64_t most, double (*share)(void))
{
    limit.has_ended_one = true;
    if (!is_message_due(look_at_clock()))
        return;
    char more[60] = "";
    if (share)
        snprintf(more, sizeof more, "; roughly %.1f%% of the search", 100 * share());
    rb_warn("%" PRIu64 " schedules of at most %" PRIu64 "%s", schedules, most, more);
}
