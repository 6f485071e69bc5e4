#include "explore/engine/stalls.h"

#include "explore/engine/finding.h"
#include "explore/engine/trace.h"

struct rbx_wait rbx_waits[RBX_MAX_FIBERS];

/* Returns false if nothing waits for anything that is worth telling. */
static bool explain_waits(const struct rbx_fibers *waiting)
{
    bool any = false;
    RBX_EACH_FIBER (fiber, waiting) {
        if (!rbx_waits[fiber].address)
            continue;
        any |= rbx_waits[fiber].explain != NULL;
        if (rbx_waits[fiber].explain && rbx_tracing)
            rbx_waits[fiber].explain(fiber, rbx_waits[fiber].address);
    }
    return any;
}

void rbx_report_deadlock(const struct rbx_fibers *unfinished)
{
    if (!explain_waits(unfinished) && rbx_tracing)
        RBX_EACH_FIBER (fiber, unfinished)
            rbx_note(rbx_site_of(fiber), "waits for a thread to end");
    rbx_found(RBX_DEADLOCK, "every thread that has not finished is waiting, so none can go on");
}

void rbx_report_endless(enum rbx_endlessness how, uintmax_t steps,
                        const struct rbx_fibers *unfinished, const struct rbx_fibers *runnable)
{
    if (rbx_tracing) {
        RBX_EACH_FIBER (fiber, runnable)
            rbx_note(rbx_site_of(fiber), "is still looping");
        explain_waits(unfinished);
    }
    if (how == RBX_STATES_REPEAT)
        rbx_found(RBX_LIVELOCK, "the code never ends: every thread that can run is going round a "
                                "loop that changes nothing");
    if (how == RBX_NOTHING_CHANGES)
        rbx_found(
            RBX_LIVELOCK,
            "the code never ends: in %ju steps of fair scheduling, no thread changed anything",
            steps);
    if (how == RBX_NO_OPERATION_ENDS)
        rbx_found(RBX_LIVELOCK, "no operation finished in %ju steps of fair scheduling", steps);
    rbx_found(RBX_UNSUPPORTED,
              "the code had not ended after %ju steps: it never does, or it is too long to explore",
              steps);
}
