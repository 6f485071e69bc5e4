/* Thread 1 is paused by a probe in the middle of an operation. The probe starts thread 2 and joins
 * it, so nothing depends on timing. A watch reports what the scheme frees meanwhile. */
#include "harness/demo.h"

#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <unistd.h>

#include "harness/workloads/kinds.h"
#include "program/sanitizers.h"
#include "program/watchdog.h"

#define DEFAULT_PAUSE_MS 1000

enum { A, B, C, D, ELEMENTS };

struct demo {
    struct rb_probe probe;
    struct rb_watch watch;
    const struct rb_program *program;
    const struct rb_workload *workload;
    const struct rb_config *config;
    const struct rb_algorithm *algorithm;
    struct rb_domain *domain;
    void *instance;
    uint64_t now_ns;

    void *nodes[ELEMENTS];
    bool freed[ELEMENTS];
    bool paused;
    jmp_buf escape;
    rb_counter steps;
    _Atomic pid_t tid;
    struct rb_verdict verdict;
};

RB_PRINTF(2) static void narrate(struct demo *demo, const char *format, ...)
{
    FILE *out = demo->config->format == RB_TEXT ? stdout : stderr;
    rb_counter_add(&demo->steps, 1);
    fprintf(out, "%2" PRId64 ". ", rb_counter_read(&demo->steps));
    va_list arguments;
    va_start(arguments, format);
    vfprintf(out, format, arguments);
    va_end(arguments);
    fputc('\n', out);
    fflush(out); /* so that a report from Valgrind lands at the step that caused it */
}

static struct rb_operation perform(struct demo *demo, struct rb_thread *self, enum rb_verb verb,
                                   unsigned element)
{
    struct rb_operation op = {.verb = verb, .key = 1 + element};
    if (demo->workload->demo.operation)
        op = demo->workload->demo.operation(&rb_probed_structure, verb, element);
    rb_apply(rb_probed_structure.kind, demo->algorithm, self, demo->instance, &op);
    return op;
}

/* Adds an element in a block that we know the address of. */
static void add(struct demo *demo, struct rb_thread *self, unsigned element, char *block)
{
    block = block ? block : rb_malloc(self->block_size);
    demo->nodes[element] = block + self->header_size;
    rb_stock_block(self, block);
    perform(demo, self, RB_ADD, element);
    rb_unstock(self);
}

/* An allocator may return a freed block from the very next malloc(), or hold it back as Valgrind
 * does. For ABA we take the first choice ourselves, so that it is the same under every one. */
static bool notice_free(struct rb_watch *watch, void *node)
{
    struct demo *demo = RB_CONTAINER(watch, struct demo, watch);
    for (unsigned element = A; element < D; element++) {
        if (demo->paused && node == demo->nodes[element]) {
            demo->freed[element] = true;
            narrate(demo, "The scheme frees %c.", 'A' + element);
            return demo->config->demo == RB_DEMO_ABA && element == A;
        }
    }
    return false;
}

/* Gives the scheme every chance to free what thread 2 has retired. */
static void reclaim_eagerly(struct demo *demo, struct rb_thread *self)
{
    uint64_t pause_ms = demo->config->stall_ms ? demo->config->stall_ms : DEFAULT_PAUSE_MS;
    rb_flush(self);
    if (demo->program->scheme->timed)
        narrate(demo, "On a simulated clock, %" PRIu64 " ms pass; the delay is %" PRIu64 " ms.",
                pause_ms, demo->config->delay_ms);
    demo->now_ns += pause_ms * RB_NS_PER_MS;
    rb_flush(self);
    if (!demo->freed[A])
        narrate(demo, "The scheme is asked to free all that it can, and keeps A.");
}

static void interfere(void *argument)
{
    struct demo *demo = argument;
    struct rb_thread *self = rb_attach(demo->domain);
    bool aba = demo->config->demo == RB_DEMO_ABA;
    narrate(demo, "Thread 2 %s.", aba ? "pops A, then B" : "removes A");
    perform(demo, self, RB_REMOVE, A);
    if (aba)
        perform(demo, self, RB_REMOVE, B);
    reclaim_eagerly(demo, self);
    if (aba) {
        add(demo, self, D, demo->freed[A] ? (char *)demo->nodes[A] - self->header_size : NULL);
        narrate(demo, "Thread 2 pushes D, %s. The stack is D, C.",
                demo->freed[A] ? "which gets A's old address" : "which cannot get A's address");
    }
    rb_detach(self);
}

static void pause_thread_1(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct demo *demo = RB_CONTAINER(probe, struct demo, probe);
    bool aba = demo->config->demo == RB_DEMO_ABA;
    if (demo->workload->demo.items_move_up && demo->now_ns == 0)
        demo->nodes[A] = node;
    /* What a freed node points to is the allocator's business, so the reader goes no further. */
    if (demo->freed[A] && !aba)
        longjmp(demo->escape, 1);
    if (node != demo->nodes[A] || point != (aba ? RB_BEFORE_CAS : RB_AFTER_LOAD) ||
        demo->now_ns > 0)
        return;
    narrate(demo, aba ? "Thread 1 has read top = A and A.next = B. It is paused before its "
                        "compare-and-swap."
                      : "Thread 1 has loaded a pointer to A. It is paused before it reads A.");
    demo->paused = true;
    pthread_join(rb_spawn(interfere, demo), NULL);
    demo->paused = false;
    narrate(demo, aba ? "Thread 1 resumes, and tries to swap top from A's address to B."
                      : "Thread 1 resumes, and reads A.");
}

static void show_use_after_free(struct demo *demo, struct rb_thread *self)
{
    narrate(demo, "Thread 1 starts to look for A.");
    if (!setjmp(demo->escape))
        perform(demo, self, RB_READ, A);
    else if (demo->program->scheme->leave)
        demo->program->scheme->leave(self);
    if (demo->freed[A])
        RB_JUDGE(&demo->verdict, RB_CORRUPT, "thread 1 read a node that had been freed");
}

static void note_top(struct rb_probe *probe, enum rb_probe_point point, void *node)
{
    struct demo *demo = RB_CONTAINER(probe, struct demo, probe);
    (void)point;
    if (demo->verdict.outcome == RB_CORRUPT)
        longjmp(demo->escape, 1);
    for (unsigned element = A; element < ELEMENTS; element++) {
        if (node != demo->nodes[element])
            continue;
        narrate(demo, "A search now finds top = %c.", 'A' + element);
        if (element != C)
            RB_JUDGE(&demo->verdict, RB_CORRUPT, "the top of the stack is %s %c, not C",
                     demo->freed[element] ? "freed" : "popped", 'A' + element);
    }
}

static void show_aba(struct demo *demo, struct rb_thread *self)
{
    narrate(demo, "Thread 1 starts a pop.");
    int64_t restarts = rb_counter_read(&self->restarts);
    struct rb_operation pop = perform(demo, self, RB_REMOVE, A);
    narrate(demo, "%s The pop returns %c, so the stack should be C.",
            rb_counter_read(&self->restarts) > restarts
                ? "The swap fails, and the pop starts again."
                : "The swap succeeds: the address is the same, though the node is not.",
            (int)('A' + pop.key - 1));
    demo->probe.reached = note_top;
    if (!setjmp(demo->escape))
        perform(demo, self, RB_READ, C);
}

static void perform_demo(void *argument)
{
    struct demo *demo = argument;
    atomic_store(&demo->tid, gettid());
    struct rb_thread *self = rb_attach(demo->domain);
    demo->instance = demo->algorithm->create(
        self, (struct rb_sizing){.threads = 2, .initial = D, .range = ELEMENTS, .producers = 1});
    for (unsigned i = A; i < D; i++)
        add(demo, self, demo->workload->demo.newest_first ? C - i : i, NULL);
    narrate(demo, "The %s holds A, B, C, under the scheme '%s'.", rb_probed_structure.name,
            demo->program->scheme->name);

    self->probe = &demo->probe;
    (demo->config->demo == RB_DEMO_ABA ? show_aba : show_use_after_free)(demo, self);
    self->probe = NULL;
    if (demo->now_ns == 0)
        rb_fail(RB_EXIT_USAGE, "--demo: the operation never reached A through rb_load()");
    if (demo->verdict.outcome == RB_CORRUPT && demo->config->demo == RB_DEMO_ABA)
        return; /* There is no safe way to take that stack apart. */

    demo->algorithm->destroy(self, demo->instance);
    demo->instance = NULL; /* or it would hide a leak from LeakSanitizer */
    rb_drain(self);
    rb_detach(self);
}

static uint64_t progress(void *context)
{
    return (uint64_t)rb_counter_read(&((struct demo *)context)->steps);
}

static void list_threads(void *context)
{
    rb_watchdog_list("thread", 1, atomic_load(&((struct demo *)context)->tid), 0);
}

static void report(const struct demo *demo, const struct rb_verdict *verdict, int64_t leaked)
{
    const struct rb_program *program = demo->program;
    bool ok = verdict->outcome == RB_OK;
    struct rb_record record = {0};
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", NULL, program->structure->name);
    rb_put_text(&record, "scheme", NULL, program->scheme->name);
    rb_put_text(&record, "algorithm", NULL, demo->algorithm->name);
    rb_put_text(&record, "demo", NULL, demo->workload->demo.choices[demo->config->demo].name);
    rb_put_count(&record, "leaked", NULL, ok ? leaked : RB_NO_COUNT);
    rb_put_text(&record, "outcome", "Outcome", rb_outcome_name(verdict->outcome));
    rb_put_text(&record, "detail", "Detail", ok ? "the bug did not strike" : verdict->detail);
    rb_record_print(&record, demo->config->format);
    rb_flush_output();
}

void rb_demo_main(const struct rb_program *program, const struct rb_config *config)
{
    static struct demo demo = {.probe = {pause_thread_1}, .watch = {notice_free}};
    demo.program = program;
    demo.workload = rb_workload_for(program->structure->kind);
    demo.config = config;
    demo.algorithm = &rb_probed_structure.algorithms[0];
    if (config->algorithm != 0)
        rb_fail(RB_EXIT_USAGE, "-x '%s': expected %s, as --demo runs the default variant only",
                program->structure->algorithms[config->algorithm].name, demo.algorithm->name);
    demo.domain = rb_domain_create(
        program->scheme, (struct rb_domain_config){demo.algorithm->node, 2, config->delay_ms,
                                                   &demo.now_ns, &demo.watch});

    struct rb_watchdog watchdog = {&demo, config->timeout_ms, perform_demo, progress,
                                   NULL,  list_threads};
    struct rb_verdict verdict = {RB_OK, ""};
    bool finished = rb_watchdog_run(&watchdog, &verdict);
    if (finished)
        verdict = demo.verdict;
    struct rb_totals totals = rb_domain_totals(demo.domain);
    bool all_freed = finished && (verdict.outcome == RB_OK || config->demo != RB_DEMO_ABA);
    if (all_freed)
        rb_domain_destroy(demo.domain);
    rb_sanitizers_judge(&verdict, all_freed);
    report(&demo, &verdict, totals.allocated - totals.freed);
    rb_exit_with(&verdict, all_freed);
}
