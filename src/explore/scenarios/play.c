/* Plays a scenario: a few elements, two to four threads, a few operations each. */
#include <string.h>

#include "check/linearizability.h"
#include "explore/engine/scheduler.h"
#include "explore/engine/subject.h"
#include "explore/engine/trace.h"
#include "explore/runtime/access.h"
#include "explore/runtime/heap.h"
#include "explore/scenarios/kinds.h"
#include "program/describe.h"

enum { MAX_THREADS = RBX_MAX_THREADS, MAX_OPERATIONS = 4, MAX_RANGE = 4, DELAY_MS = 50 };

extern const struct rb_scheme *const rbx_tested_scheme;

struct script {
    unsigned length;
    struct rb_event *events;
    bool flush_after[MAX_OPERATIONS];
};

static const struct rbx_scenario *scenario;
static struct rbx_scene scene;

static struct {
    struct rb_domain *domain;
    uint64_t clock;
    struct script scripts[MAX_THREADS];
    struct rb_event events[MAX_THREADS * MAX_OPERATIONS];
    size_t event_count;
} stage;

static uint32_t below(uint32_t bound)
{
    return rb_random_below(rbx_random(), bound);
}

static void trace_operation(const char *prefix, struct rb_operation op, bool with_result)
{
    char text[80] = "";
    FILE *out = rbx_tracing ? fmemopen(text, sizeof text - 1, "w") : NULL;
    if (!out)
        return;
    rb_print_operation(out, rb_this_structure.kind, op, with_result);
    fclose(out);
    rbx_trace_add(RBX_HEADING, "%s %s", prefix, text);
}

static void perform(struct rb_thread *self, struct rb_event *event)
{
    if (scenario->revise)
        scenario->revise(&event->op, event->thread);
    trace_operation("calls", event->op, false);
    rbx_heap_label(event->op.verb == RB_ADD ? event->op.key : 0);
    event->call = ++stage.clock;
    if (scenario->perform)
        scenario->perform(&scene, self, event->thread, &event->op);
    else
        rb_apply(rb_this_structure.kind, scene.algorithm, self, scene.instance, &event->op);
    event->ret = ++stage.clock;
    rbx_progress();
    trace_operation("ends", event->op, true);
}

static void *follow_script(void *argument)
{
    struct script *script = argument;
    struct rb_thread *self = rb_attach(stage.domain);
    if (scenario->begin_thread)
        scenario->begin_thread(&scene, script->events[0].thread);
    for (unsigned i = 0; i < script->length; i++) {
        perform(self, &script->events[i]);
        if (script->flush_after[i])
            rb_flush(self);
    }
    rb_detach(self);
    return NULL;
}

static void write_scripts(void)
{
    static const enum rb_verb verbs[] = {RB_ADD, RB_ADD, RB_REMOVE, RB_REMOVE, RB_READ};
    uint32_t longest = 1 + below(MAX_OPERATIONS);
    for (unsigned thread = 0; thread < scene.threads; thread++) {
        struct script *script = &stage.scripts[thread];
        *script = (struct script){1 + below(longest), stage.events + stage.event_count, {false}};
        for (unsigned i = 0; i < script->length; i++) {
            script->flush_after[i] = below(3) == 0;
            stage.events[stage.event_count++] = (struct rb_event){
                .op = scenario->choose(&scene, verbs[below(RB_LENGTH(verbs))], thread),
                .thread = thread};
        }
    }
}

static void set_up(void)
{
    struct rb_domain_config config = {scene.algorithm->node, scene.threads, DELAY_MS, &rbx_now_ns,
                                      NULL};
    size_t node_size = rbx_tested_scheme->header_size + config.node.size;
    rbx_heap_reset(below(2));
    rbx_ignore_counters(NULL);
    stage.domain = rb_domain_create(rbx_tested_scheme, config);
    rbx_ignore_counters(stage.domain);

    struct rb_thread *self = rb_attach(stage.domain);
    uint32_t initial = scenario->starts_empty ? 0 : below(scene.range + 2);
    if (scenario->begin)
        scenario->begin(&scene);
    rbx_heap_expect(node_size, RBX_STRUCTURE);
    scene.instance =
        scene.algorithm->create(self, (struct rb_sizing){scene.threads, initial, scene.range,
                                                         scene.threads - scenario->has_consumer});
    rbx_heap_expect(node_size, RBX_SCHEME);
    for (uint32_t i = 0; i < initial; i++)
        perform(self, &(struct rb_event){
                          .op = scenario->choose(&scene, RB_ADD, below(scene.threads - 1))});
    rb_detach(self);
}

static void read_contents(struct rb_contents *contents)
{
    const char *defect = rb_read_contents(scene.algorithm, scene.instance, 100, contents);
    if (defect)
        rbx_found(RBX_CORRUPT, "%s", defect);
}

static void run_threads(const struct rb_contents *before)
{
    char text[80] = " nothing";
    for (size_t i = 0, used = 0; rbx_tracing && i < before->size && used + 24 < sizeof text; i++)
        used += (size_t)sprintf(text + used, " %ju",
                                (uintmax_t)(scenario->known_by_key ? before->elements[i].key
                                                                   : before->elements[i].value));
    rbx_trace_mark_start();
    rbx_trace(RBX_HEADING, "starts %u threads on a %s that holds%s", scene.threads,
              rb_this_structure.name, text);

    unsigned fibers[MAX_THREADS] = {0};
    for (unsigned thread = 0; thread < scene.threads; thread++) {
        fibers[thread] = rbx_spawn(follow_script, &stage.scripts[thread]);
        rbx_trace_name(fibers[thread], thread);
    }
    rbx_begin_preempting((unsigned)stage.event_count + scene.threads);
    for (unsigned thread = 0; thread < scene.threads; thread++)
        rbx_join(fibers[thread]);
}

static void tear_down(void)
{
    rbx_trace(RBX_HEADING, "tears the structure down");
    struct rb_thread *self = rb_attach(stage.domain);
    scene.algorithm->destroy(self, scene.instance);
    rb_drain(self);
    rb_detach(self);
    size_t forgiven = rbx_tested_scheme->leaks ? (size_t)rb_domain_totals(stage.domain).garbage : 0;
    rbx_ignore_counters(NULL);
    rb_domain_destroy(stage.domain);

    if (rbx_live_blocks(true) < forgiven)
        rbx_found(RBX_DOUBLE_FREE, "a node was retired twice");
    if (rbx_live_blocks(true) > forgiven || rbx_live_blocks(false))
        rbx_found(RBX_LEAK, "%zu of the nodes and %zu other blocks were never freed",
                  rbx_live_blocks(true) - forgiven, rbx_live_blocks(false));
}

static void play(unsigned algorithm, FILE *out)
{
    static struct rb_contents before, after;
    memset(&stage, 0, sizeof stage);
    scene = (struct rbx_scene){.algorithm = &rb_this_structure.algorithms[algorithm]};
    scene.threads = 2 + below(MAX_THREADS - 1);
    scene.range = 1 + below(MAX_RANGE);
    set_up();
    write_scripts();
    read_contents(&before);
    run_threads(&before);
    read_contents(&after);

    struct rb_history history = {rb_this_structure.kind, stage.events, stage.event_count, &before,
                                 &after};
    if (scenario->check)
        scenario->check(&after);
    else if (rb_check_history(&history, UINT64_MAX, out) != RB_LINEARIZABLE)
        rbx_found(RBX_NOT_LINEARIZABLE, "no order of the operations explains their results");
    tear_down();
}

struct rbx_subject rbx_subject(void)
{
    scenario = rbx_scenario_for(rb_this_structure.kind);
    struct rbx_subject subject = {rb_this_structure.name, rbx_tested_scheme->name, .play = play};
    rb_algorithm_choices(&rb_this_structure, subject.algorithms);
    return subject;
}
