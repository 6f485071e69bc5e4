/* To have heard of an access is less than to come after it by happens-before: any chain of reads
 * will do, however relaxed. With no such chain, the frame can return first and the access still be
 * made, so the finding does not depend on the order in which the search runs the threads. */
#include "explore/memory/returns.h"

#include <stdio.h>

#include "explore/engine/course.h"
#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/memory/frames.h"
#include "explore/memory/names.h"

enum { MOST_USES = 2 * RBX_MAX_FIBERS };

/* One fiber's last access to one frame of another. */
static struct use {
    const void *frame;
    const volatile void *address;
    size_t size;
    unsigned fiber;
    const char *verb;
    rbx_site site;
    struct rbx_fibers heard; /* and the time of each when it did */
    uint32_t since[RBX_MAX_FIBERS];
} uses[MOST_USES];

static unsigned use_count RBX_PER_SCHEDULE;
bool rbx_shares_frames RBX_PER_SCHEDULE;
static bool main_has_returned RBX_PER_SCHEDULE;

/* For each fiber, the set of those whose stores it has read, and the time of the latest of each. */
static struct rbx_fibers read_from[RBX_MAX_FIBERS];
RBX_PER_FIBER(read_from);
static uint32_t latest_read[RBX_MAX_FIBERS][RBX_MAX_FIBERS];

static uint32_t latest_read_by(unsigned reader, unsigned writer)
{
    return rbx_has(&read_from[reader], writer) ? latest_read[reader][writer] : 0;
}

static bool has_returned(unsigned owner, const volatile void *address)
{
    const struct rbx_calls *calls = &rbx_calls[owner];
    if (!rbx_has(rbx_unfinished(), owner))
        return owner < rbx_started();
    return (uintptr_t)address < (uintptr_t)calls->floor && calls->marked == calls->stack &&
           rbx_stack_owner(calls->floor) == owner;
}

static __attribute__((noinline)) _Noreturn void
report_late_access(unsigned owner, const volatile void *address, size_t size, const char *verb)
{
    char name[200];
    rbx_site returned = 0;
    const char *variable = rbx_tracing ? rbx_returned_variable(address, size, &returned) : NULL;
    snprintf(name, sizeof name, variable ? "`%s` on %s's stack" : "%s on %s's stack",
             variable ? variable : "a variable", rbx_calls[owner].thread);
    rbx_trace_pause(false);
    rbx_trace(RBX_NOTABLE, "%s %s, which is GONE", verb, name);
    rbx_note(rbx_here(), "%s it", verb);
    rbx_note(returned, "had returned from its function");
    rbx_found(RBX_USE_AFTER_RETURN, "%s %s %s after its function has returned",
              rbx_calls[rbx_self()].thread, verb, name);
}

/* Past a data race, or where the model has a gap, a thread may hear by a read that we do not
 * follow.
 */
static bool can_tell(void)
{
    if (rbx_result.raced && !rbx_result.gap)
        rbx_result.gap = "past a data race, a local may be used after its function has returned";
    return !rbx_result.gap;
}

/* Whether the calling fiber, or any that it has ever heard from, knows of that time of the owner.
 */
static bool may_have_heard(unsigned owner, uint32_t time)
{
    struct rbx_fibers asked = {0}, left = {0};
    rbx_add(&asked, owner);
    for (unsigned fiber = rbx_self(); fiber < RBX_MAX_FIBERS; fiber = rbx_next(&left, 0)) {
        const struct rbx_view *view = &rbx_clocks[fiber].now;
        if (rbx_is_visible(view, owner, time) || latest_read_by(fiber, owner) >= time)
            return true;
        rbx_add(&asked, fiber);
        rbx_drop(&left, fiber);
        for (unsigned other = 0; other < rbx_started(); other++)
            if (!rbx_has(&asked, other) &&
                (latest_read_by(fiber, other) || rbx_is_visible(view, other, 1)))
                rbx_add(&left, other);
    }
    return false;
}

static void tell(struct use *use)
{
    rbx_add(&use->heard, rbx_self());
    use->since[rbx_self()] = rbx_time_of(rbx_self());
}

/* The locals of main() are shared very often, and end only by pthread_exit(). A sampler meets that
 * in the other order. */
static __attribute__((noinline)) void note_use(unsigned owner, const volatile void *address,
                                               size_t size, const char *verb)
{
    const struct rbx_call *call = rbx_call_holding(address);
    rbx_shares_frames |= call != NULL;
    if (call && !may_have_heard(owner, call->time) && can_tell())
        report_late_access(owner, address, size, verb);
    if (!call || (!owner && call == rbx_calls[0].calls && !rbx_is_systematic()))
        return;
    struct use *use = uses;
    while (use < uses + use_count && (use->frame != call->frame || use->fiber != rbx_self()))
        use++;
    if (use == uses + MOST_USES) {
        rbx_result.gap = "threads share more frames than the explorer remembers";
        return;
    }
    use_count += use == uses + use_count;
    use->frame = call->frame;
    use->address = address;
    use->size = size;
    use->fiber = rbx_self();
    use->verb = verb;
    use->site = rbx_here();
    use->heard = (struct rbx_fibers){0};
    tell(use);
}

/* The calling fiber may be about to pass on what it has heard by happens-before. */
static void hear_by_order(void)
{
    const struct rbx_view *view = rbx_own_view();
    for (struct use *use = uses; use < uses + use_count; use++)
        RBX_EACH_FIBER (other, &use->heard)
            if (!rbx_has(&use->heard, rbx_self()) && rbx_is_visible(view, other, use->since[other]))
                tell(use);
}

void rbx_check_lifetime(const volatile void *address, size_t size, bool writes, bool is_plain)
{
    rbx_follow(address, size);
    if (use_count && !is_plain)
        hear_by_order();
    if (rbx_stack_owner(address) >= RBX_MAX_FIBERS)
        return;
    unsigned owner = (unsigned)rbx_stack_owner(address);
    const char *verb = writes ? "writes" : "reads";
    if (!size || (!owner && main_has_returned))
        return;
    if (RB_UNLIKELY(has_returned(owner, address)))
        report_late_access(owner, address, size, verb);
    if (owner != rbx_self())
        note_use(owner, address, size, verb);
    if (writes && (is_plain || rbx_alone))
        rbx_stamp_stack(address, size);
}

void rbx_hear_from(unsigned fiber, uint32_t time)
{
    latest_read[rbx_self()][fiber] = rbx_later(latest_read_by(rbx_self(), fiber), time);
    rbx_add(&read_from[rbx_self()], fiber);
    for (struct use *use = uses; use < uses + use_count; use++)
        if (!rbx_has(&use->heard, rbx_self()) && rbx_has(&use->heard, fiber) &&
            use->since[fiber] <= time)
            tell(use);
}

static _Noreturn void report_early_return(const struct use *use, const char *how)
{
    const char *name = rbx_name_of(use->address, use->size);
    rbx_trace_pause(false);
    rbx_trace(RBX_NOTABLE, "%s, so %s is GONE", how, name);
    rbx_note(use->site, "%s it", use->verb);
    rbx_note(rbx_here(), "%s, and has not waited for that", how);
    rbx_found(RBX_USE_AFTER_RETURN, "%s %s %s, whose function may have returned by then",
              rbx_calls[use->fiber].thread, use->verb, name);
}

static void end_frames_below(uintptr_t frame, const char *how)
{
    hear_by_order();
    for (unsigned n = use_count; n-- > 0;) {
        if (rbx_stack_owner(uses[n].address) != rbx_self() || (uintptr_t)uses[n].address >= frame)
            continue;
        if (!rbx_has(&uses[n].heard, rbx_self()) && can_tell())
            report_early_return(&uses[n], how);
        uses[n] = uses[--use_count];
    }
}

void rbx_frame_returns(const void *frame, const void *code)
{
    struct rbx_calls *calls = &rbx_calls[rbx_self()];
    const void *latest = calls->latest;
    if (!(use_count || rbx_tracing) || (!rbx_self() && (calls->depth <= 1 || main_has_returned)))
        return;
    calls->latest = code;
    end_frames_below((uintptr_t)frame, "returns");
    if (rbx_tracing)
        rbx_remember_return();
    calls->latest = latest;
}

void rbx_stack_ends(void)
{
    end_frames_below(UINTPTR_MAX, "ends");
}

void rbx_keep_main_stack(void)
{
    main_has_returned = true;
}
