/* Scenarios for structures: a few elements, two to four threads, a few operations each. */
#include <string.h>

#include "check/explore/access.h"
#include "check/explore/heap.h"
#include "check/explore/scenario.h"
#include "check/explore/scheduler.h"
#include "check/explore/subject.h"
#include "check/explore/trace.h"
#include "check/history.h"
#include "harness/describe.h"

enum { MAX_THREADS = RBX_MAX_THREADS, MAX_OPERATIONS = 4, MAX_RANGE = 4, DELAY_MS = 50 };

extern const struct rb_scheme *const rbx_tested_scheme;

struct script {
    unsigned length;
    struct rb_event *events;
    bool flush_after[MAX_OPERATIONS];
};

static struct {
    const struct rb_algorithm *algorithm;
    struct rb_domain *domain;
    void *instance;
    unsigned threads;
    uint32_t range;
    uint64_t clock, last_value;
    struct script scripts[MAX_THREADS];
    struct rb_event events[MAX_THREADS * MAX_OPERATIONS];
    size_t event_count;
} scene;

#define IS_ACCOUNTS (rb_this_structure.kind == RB_ACCOUNTS)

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
    if (IS_ACCOUNTS)
        event->op = rbx_accounts_choose(event->op.verb, event->thread);
    trace_operation("calls", event->op, false);
    rbx_heap_label(event->op.verb == RB_ADD ? event->op.key : 0);
    event->call = ++scene.clock;
    if (IS_ACCOUNTS)
        rbx_accounts_perform(scene.algorithm, self, scene.instance, event->thread, &event->op);
    else
        rb_apply(rb_this_structure.kind, scene.algorithm, self, scene.instance, &event->op);
    event->ret = ++scene.clock;
    rbx_progress();
    trace_operation("ends", event->op, true);
}

static void *follow_script(void *argument)
{
    struct script *script = argument;
    struct rb_thread *self = rb_attach(scene.domain);
    if (IS_ACCOUNTS && scene.algorithm->accounts.open)
        scene.algorithm->accounts.open(scene.instance, script->events[0].thread);
    for (unsigned i = 0; i < script->length; i++) {
        perform(self, &script->events[i]);
        if (script->flush_after[i])
            rb_flush(self);
    }
    rb_detach(self);
    return NULL;
}

/* A queue's last thread is its consumer, and the others are its producers. */
static struct rb_operation make_operation(enum rb_verb verb, unsigned thread)
{
    struct rb_operation op = {.verb = verb, .key = 1 + below(scene.range)};
    if (rb_this_structure.kind == RB_QUEUE) {
        bool is_consumer = thread + 1 == scene.threads;
        op.verb = verb == RB_READ ? RB_READ : is_consumer ? RB_REMOVE : RB_ADD;
        op.key = is_consumer || (verb == RB_READ && !rb_this_structure.front_by_producer)
                     ? 0
                     : thread + 1;
    }
    if (rb_this_structure.kind != RB_SET && op.verb == RB_ADD)
        op.value = ++scene.last_value;
    return op;
}

static void write_scripts(void)
{
    static const enum rb_verb verbs[] = {RB_ADD, RB_ADD, RB_REMOVE, RB_REMOVE, RB_READ};
    uint32_t longest = 1 + below(MAX_OPERATIONS);
    for (unsigned thread = 0; thread < scene.threads; thread++) {
        struct script *script = &scene.scripts[thread];
        *script = (struct script){1 + below(longest), scene.events + scene.event_count, {false}};
        for (unsigned i = 0; i < script->length; i++) {
            script->flush_after[i] = below(3) == 0;
            scene.events[scene.event_count++] = (struct rb_event){
                .op = make_operation(verbs[below(RB_LENGTH(verbs))], thread), .thread = thread};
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
    scene.domain = rb_domain_create(rbx_tested_scheme, config);
    rbx_ignore_counters(scene.domain);

    struct rb_thread *self = rb_attach(scene.domain);
    uint32_t initial = IS_ACCOUNTS ? 0 : below(scene.range + 2);
    if (IS_ACCOUNTS)
        rbx_accounts_begin(scene.algorithm);
    rbx_heap_expect(node_size, RBX_STRUCTURE);
    scene.instance =
        scene.algorithm->create(self, (struct rb_sizing){scene.threads, initial, scene.range,
                                                         scene.threads - !IS_ACCOUNTS});
    rbx_heap_expect(node_size, RBX_SCHEME);
    for (uint32_t i = 0; i < initial; i++)
        perform(self, &(struct rb_event){.op = make_operation(RB_ADD, below(scene.threads - 1))});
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
                                (uintmax_t)(rb_this_structure.kind == RB_SET
                                                ? before->elements[i].key
                                                : before->elements[i].value));
    rbx_trace_mark_start();
    rbx_trace(RBX_HEADING, "starts %u threads on a %s that holds%s", scene.threads,
              rb_this_structure.name, text);

    unsigned fibers[MAX_THREADS] = {0};
    for (unsigned thread = 0; thread < scene.threads; thread++) {
        fibers[thread] = rbx_spawn(follow_script, &scene.scripts[thread]);
        rbx_trace_name(fibers[thread], thread);
    }
    rbx_begin_preempting((unsigned)scene.event_count + scene.threads);
    for (unsigned thread = 0; thread < scene.threads; thread++)
        rbx_join(fibers[thread]);
}

static void tear_down(void)
{
    rbx_trace(RBX_HEADING, "tears the structure down");
    struct rb_thread *self = rb_attach(scene.domain);
    scene.algorithm->destroy(self, scene.instance);
    rb_drain(self);
    rb_detach(self);
    size_t forgiven = rbx_tested_scheme->leaks ? (size_t)rb_domain_totals(scene.domain).garbage : 0;
    rbx_ignore_counters(NULL);
    rb_domain_destroy(scene.domain);

    if (rbx_live_blocks(true) < forgiven)
        rbx_found(RBX_DOUBLE_FREE, "a node was retired twice");
    if (rbx_live_blocks(true) > forgiven || rbx_live_blocks(false))
        rbx_found(RBX_LEAK, "%zu of the nodes and %zu other blocks were never freed",
                  rbx_live_blocks(true) - forgiven, rbx_live_blocks(false));
}

static void play(unsigned algorithm, FILE *out)
{
    static struct rb_contents before, after;
    memset(&scene, 0, sizeof scene);
    scene.algorithm = &rb_this_structure.algorithms[algorithm];
    scene.threads = 2 + below(MAX_THREADS - 1);
    scene.range = 1 + below(MAX_RANGE);
    set_up();
    write_scripts();
    read_contents(&before);
    run_threads(&before);
    read_contents(&after);

    struct rb_history history = {rb_this_structure.kind, scene.events, scene.event_count, &before,
                                 &after};
    if (IS_ACCOUNTS)
        rbx_accounts_check(&after);
    else if (rb_check_history(&history, UINT64_MAX, out) != RB_LINEARIZABLE)
        rbx_found(RBX_NOT_LINEARIZABLE, "no order of the operations explains their results");
    tear_down();
}

struct rbx_subject rbx_subject(void)
{
    struct rbx_subject subject = {rb_this_structure.name, rbx_tested_scheme->name, .play = play};
    rb_algorithm_choices(&rb_this_structure, subject.algorithms);
    return subject;
}
