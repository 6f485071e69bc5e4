#include "explore/memory/ordering.h"

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"

static struct rbx_view returned;

void rbx_ordering_reset(void)
{
    rbx_view_clear(&returned);
}

void rbx_note_other_access(void)
{
    rbx_model->synchronise();
}

void rbx_fence(enum rbx_order order)
{
    rbx_model->fence(order);
    rbx_advance(rbx_self());
}

/* The kernel interrupts the others and waits for them, so this is happens-before both ways. It may
 * catch each just after its last atomic step, so the plain accesses since then are left out. */
static const struct rbx_view *all_that_was_done(void)
{
    static struct rbx_view all, view;
    rbx_note_other_access();
    rbx_advance(rbx_self());
    rbx_view_clear(&all);
    for (unsigned fiber = 0; fiber < rbx_started(); fiber++) {
        rbx_view_copy(&view, &rbx_clocks[fiber].now);
        view.of[fiber].visible = --view.of[fiber].ordered;
        rbx_view_join(&all, &view);
    }
    return &all;
}

void rbx_fence_everywhere(void)
{
    rbx_step(NULL, RBX_FENCES_ALL);
    rbx_trace_fence("fences every thread", true, true);
    const struct rbx_view *all = all_that_was_done();
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        rbx_view_join(&rbx_clocks[fiber].now, all);
}

void rbx_reveal_everything(void)
{
    const struct rbx_view *all = all_that_was_done();
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        rbx_view_reveal(&rbx_clocks[fiber].now, all);
}

void rbx_catch_up(void)
{
    const struct rbx_view *all = all_that_was_done();
    rbx_view_join(rbx_own_view(), all);
}

void rbx_catch_up_with(unsigned fiber)
{
    rbx_note_other_access();
    rbx_view_join(rbx_own_view(), &rbx_clocks[fiber].now);
    rbx_advance(fiber);
}

void rbx_release_on(const volatile void *object)
{
    rbx_note_other_access();
    if (!rbx_alone)
        rbx_view_join(rbx_released_at(object), rbx_own_view());
    rbx_advance(rbx_self());
}

void rbx_acquire_on(const volatile void *object)
{
    rbx_note_other_access();
    if (!rbx_alone)
        rbx_view_join(rbx_own_view(), rbx_released_at(object));
}

void rbx_operation_called(void)
{
    rbx_step(&returned, RBX_CALLS);
    rbx_view_reveal(rbx_own_view(), &returned);
}

void rbx_operation_returned(void)
{
    rbx_step(&returned, RBX_RETURNS);
    rbx_view_reveal(&returned, rbx_own_view());
    rbx_advance(rbx_self());
}
