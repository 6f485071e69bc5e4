#include "harness/demo/demo.h"

#include <errno.h>

#include "harness/demo/catalog.h"
#include "harness/workloads/kinds.h"
#include "program/sanitizers.h"
#include "program/watchdog.h"

static void perform_demo(void *argument)
{
    struct rb_stage *stage = argument;
    struct rb_thread *self = rb_attach(stage->domain);
    struct rb_sizing sizing = stage->demo->sizing;
    sizing.threads = RB_DEMO_THREADS;
    stage->instance = stage->algorithm->create(self, sizing);
    rb_stage_open(stage);
    stage->demo->play(stage, self);
    self->probe = NULL;
    rb_stage_close(stage);
    if (stage->is_wrecked)
        return;

    stage->algorithm->destroy(self, stage->instance);
    stage->instance = NULL; /* or it would hide a leak from LeakSanitizer */
    rb_drain(self);
    rb_detach(self);
    if (stage->demo->clean_up)
        stage->demo->clean_up(stage);
}

static uint64_t progress(void *context)
{
    return (uint64_t)rb_counter_read(&((struct rb_stage *)context)->steps);
}

static void list_threads(void *context)
{
    struct rb_stage *stage = context;
    for (unsigned i = 0; i < RB_DEMO_THREADS; i++)
        if (atomic_load(&stage->tids[i]))
            rb_watchdog_list("thread", 1 + i, atomic_load(&stage->tids[i]), 0);
}

/* A binary's explorer has its name, in the folder `explore` beside it. */
static void point_to_explorer(const struct rb_stage *stage)
{
    int folder = (int)(program_invocation_short_name - program_invocation_name);
    printf("\nFor a page that draws such a bug step by step:\n"
           "  %.*sexplore/%s -x %s%s --html bug.html\n",
           folder, program_invocation_name, program_invocation_short_name, stage->algorithm->name,
           stage->demo->explorer_flags);
}

static void report(const struct rb_stage *stage, const struct rb_verdict *verdict, int64_t leaked)
{
    const struct rb_program *program = stage->program;
    struct rb_record record = {0};
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", NULL, program->structure->name);
    rb_put_text(&record, "scheme", NULL, program->scheme->name);
    rb_put_text(&record, "algorithm", NULL, stage->algorithm->name);
    rb_put_text(&record, "demo", NULL, stage->demo->choice.name);
    rb_put_count(&record, "leaked", NULL, leaked);
    rb_put_text(&record, "outcome", "Outcome", rb_outcome_name(verdict->outcome));
    rb_put_text(&record, "detail", "Detail",
                verdict->outcome == RB_OK ? "the bug did not strike" : verdict->detail);
    rb_record_print(&record, stage->config->format);
    if (verdict->outcome != RB_OK && stage->demo->explorer_flags &&
        stage->config->format == RB_TEXT)
        point_to_explorer(stage);
    rb_flush_output();
}

void rb_demo_main(const struct rb_program *program, const struct rb_config *config)
{
    static struct rb_stage stage;
    stage.demo = rb_chosen_demo(program, config);
    stage.program = program;
    stage.workload = rb_workload_for(program->structure->kind);
    stage.config = config;
    stage.algorithm = &rb_probed_structure.algorithms[config->algorithm];
    stage.watch.intercept = stage.demo->intercept;
    struct rb_domain_config domain = {.node = stage.algorithm->node,
                                      .threads = RB_DEMO_THREADS,
                                      .delay_ms = config->delay_ms,
                                      .simulated_ns = &stage.now_ns,
                                      .watch = stage.watch.intercept ? &stage.watch : NULL};
    stage.domain = rb_domain_create(program->scheme, domain);

    struct rb_watchdog watchdog = {&stage, config->timeout_ms, perform_demo, progress,
                                   NULL,   list_threads};
    struct rb_verdict verdict = {RB_OK, ""};
    bool finished = rb_watchdog_run(&watchdog, &verdict);
    if (finished)
        verdict = stage.verdict;
    bool all_freed = finished && !stage.is_wrecked;
    int64_t leaked = RB_NO_COUNT;
    if (all_freed) {
        struct rb_totals totals = rb_domain_totals(stage.domain);
        leaked = totals.allocated - (totals.freed - stage.frees_undone);
        rb_domain_destroy(stage.domain);
    }
    rb_sanitizers_judge(&verdict, all_freed);
    report(&stage, &verdict, leaked);
    rb_exit_with(&verdict, all_freed);
}
