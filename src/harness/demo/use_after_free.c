/* A reader has a pointer to a node, and reads the node after another thread has removed it. */
#include <setjmp.h>

#include "harness/demo/reclaiming.h"

static jmp_buf escape;

static bool notice_free(struct rb_watch *watch, void *node)
{
    rb_notice_free(watch, node);
    return false;
}

static void remove_a(struct rb_stage *stage, struct rb_thread *self)
{
    rb_narrate(stage, "Thread 2 removes A.");
    rb_stage_perform(stage, self, RB_REMOVE, A);
    rb_reclaim_eagerly(stage, self);
}

static void pause_at_a(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(probe, struct rb_stage, probe);
    /* What a freed node points to is the allocator's business, so the reader goes no further. */
    if (stage->freed[A])
        longjmp(escape, 1);
    if (rb_has_interfered(stage) || point != RB_AFTER_LOAD)
        return;
    if (stage->workload->demo.items_move_up)
        stage->nodes[A] = node;
    if (node != stage->nodes[A])
        return;
    rb_narrate(stage, "Thread 1 has loaded a pointer to A. It is paused before it reads A.");
    rb_interfere(stage, remove_a);
    rb_narrate(stage, "Thread 1 resumes, and reads A.");
}

static void play(struct rb_stage *stage, struct rb_thread *self)
{
    rb_stage_fill(stage, self, 3);
    rb_stage_probe(stage, self, pause_at_a);
    rb_narrate(stage, "Thread 1 starts to look for A.");
    if (!setjmp(escape))
        rb_stage_perform(stage, self, RB_READ, A);
    else if (stage->program->scheme->leave)
        stage->program->scheme->leave(self);
    rb_require_interference(stage);
    if (stage->freed[A])
        RB_JUDGE(&stage->verdict, RB_CORRUPT, "thread 1 read a node that had been freed");
}

static bool suits_all(const struct rb_workload *workload)
{
    (void)workload;
    return true;
}

const struct rb_demo rb_use_after_free_demo = {
    .choice = {"use-after-free", NULL, "a reader stands on a node while another thread removes it"},
    .explorer_flags = "",
    .sizing = RB_THREE_ELEMENTS,
    .play = play,
    .suits = suits_all,
    .intercept = notice_free,
};
