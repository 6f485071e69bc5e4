/* A pop is paused before its compare-and-swap, and the address that it expects comes back. */
#include <setjmp.h>

#include "harness/demo/reclaiming.h"

static jmp_buf escape;

/* An allocator may return a freed block from the very next malloc(), or hold it back as Valgrind
 * does. We take the first choice ourselves, so that it is the same under every one. */
static bool keep_block_of_a(struct rb_watch *watch, void *node)
{
    return rb_notice_free(watch, node) == A;
}

static void pop_two_and_push(struct rb_stage *stage, struct rb_thread *self)
{
    rb_narrate(stage, "Thread 2 pops A, then B.");
    rb_stage_perform(stage, self, RB_REMOVE, A);
    rb_stage_perform(stage, self, RB_REMOVE, B);
    rb_reclaim_eagerly(stage, self);
    bool reuses = stage->freed[A];
    rb_stage_add(stage, self, D, reuses ? (char *)stage->nodes[A] - self->header_size : NULL);
    rb_narrate(stage, "Thread 2 pushes D, %s. The stack is D, C.",
               reuses ? "which gets A's old address" : "which cannot get A's address");
}

static void pause_before_swap(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    if (rb_has_interfered(stage) || point != RB_BEFORE_CAS || node != stage->nodes[A])
        return;
    rb_narrate(stage, "Thread 1 has read top = A and A.next = B. It is paused before its "
                      "compare-and-swap.");
    rb_interfere(stage, pop_two_and_push);
    rb_narrate(stage, "Thread 1 resumes, and tries to swap top from A's address to B.");
}

static void note_top(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    (void)point;
    if (stage->is_wrecked)
        longjmp(escape, 1);
    enum element top = rb_stage_element_at(stage, node);
    if (top == ELEMENTS)
        return;
    rb_narrate(stage, "A search now finds top = %c.", rb_letter(top));
    stage->is_wrecked = top != C;
    if (stage->is_wrecked)
        RB_JUDGE(&stage->verdict, RB_CORRUPT, "the top of the stack is %s %c, not C",
                 stage->freed[top] ? "freed" : "popped", rb_letter(top));
}

static void play(struct rb_stage *stage, struct rb_thread *self)
{
    rb_stage_fill(stage, self, 3);
    rb_stage_probe(stage, self, pause_before_swap);
    rb_narrate(stage, "Thread 1 starts a pop.");
    int64_t restarts = rb_counter_read(&self->restarts);
    struct rb_operation pop = rb_stage_perform(stage, self, RB_REMOVE, A);
    rb_require_interference(stage);
    rb_narrate(stage, "%s The pop returns %c, so the stack should be C.",
               rb_counter_read(&self->restarts) > restarts
                   ? "The swap fails, and the pop starts again."
                   : "The swap succeeds: the address is the same, though the node is not.",
               rb_letter(pop.key - 1));
    rb_stage_probe(stage, self, note_top);
    if (!setjmp(escape))
        rb_stage_perform(stage, self, RB_READ, C);
}

static bool suits_stacks(const struct rb_workload *workload)
{
    return workload->demo.newest_first;
}

const struct rb_demo rb_stack_aba_demo = {
    .choice = {"aba", NULL, "a paused pop meets a new node at the address that it expects"},
    .explorer_flags = " --prefer not-linearizable",
    .sizing = RB_THREE_ELEMENTS,
    .play = play,
    .suits = suits_stacks,
    .intercept = keep_block_of_a,
};
