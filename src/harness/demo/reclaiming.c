#include "harness/demo/reclaiming.h"

#include <inttypes.h>

#define DEFAULT_PAUSE_MS 1000

static bool is_paused;

void rb_interfere(struct rb_stage *stage, rb_demo_task *task)
{
    is_paused = true;
    rb_on_thread_2(stage, task);
    is_paused = false;
}

bool rb_has_interfered(const struct rb_stage *stage)
{
    return stage->now_ns > 0;
}

void rb_require_interference(const struct rb_stage *stage)
{
    if (!rb_has_interfered(stage))
        rb_fail(RB_EXIT_USAGE, "--demo: the operation never reached A through rb_load()");
}

void rb_reclaim_eagerly(struct rb_stage *stage, struct rb_thread *self)
{
    uint64_t pause_ms = stage->config->stall_ms ? stage->config->stall_ms : DEFAULT_PAUSE_MS;
    rb_flush(self);
    if (stage->program->scheme->timed)
        rb_narrate(stage, "On a simulated clock, %" PRIu64 " ms pass; the delay is %" PRIu64 " ms.",
                   pause_ms, stage->config->delay_ms);
    stage->now_ns += pause_ms * RB_NS_PER_MS;
    rb_flush(self);
    if (!stage->freed[A])
        rb_narrate(stage, "The scheme is asked to free all that it can, and keeps A.");
}

enum element rb_notice_free(struct rb_watch *watch, void *node)
{
    struct rb_stage *stage = RB_CONTAINER(watch, struct rb_stage, watch);
    enum element element = is_paused ? rb_stage_element_at(stage, node) : ELEMENTS;
    if (element < ELEMENTS) {
        stage->freed[element] = true;
        rb_narrate(stage, "The scheme frees %c.", rb_letter(element));
    }
    return element;
}
