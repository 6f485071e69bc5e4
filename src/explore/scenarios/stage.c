#include "explore/scenarios/stage.h"

#include "explore/engine/trace.h"
#include "explore/engine/warnings.h"
#include "explore/memory/heap.h"
#include "explore/memory/memory.h"
#include "explore/memory/names.h"
#include "explore/memory/sentinels.h"
#include "explore/runtime/ending.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/instrumentation.h"
#include "explore/runtime/locks.h"
#include "explore/runtime/threads.h"
#include "reclaim/scheme.h"

enum {
    DELAY_MS = 50,
    KNOWN_GUARDS = 64, /* A structure may have more. A story then cannot tell what those held. */
};

const struct rbx_scenario *rbx_scenario;
struct rbx_scene rbx_scene;

static struct rb_domain *domain;
static size_t lasting_blocks; /* those of static constructors, which need never be freed */

/* What each fiber has told the scheme, in a schedule that is traced. */
static struct protection {
    bool in_operation;
    const struct rbx_block *guards[KNOWN_GUARDS];
    bool was_retired[KNOWN_GUARDS]; /* already, when it was loaded */
} protections[RBX_MAX_FIBERS];

/* These are declared in sync/sanitizer.h. */

void rb_note_locked(const void *lock)
{
    RBX_HOOK;
    rbx_note_locked(lock, sizeof(uint32_t));
}

void rb_note_node_size(size_t size)
{
    RBX_HOOK;
    rbx_heap_expect_node(size);
}

void rb_note_retired(const void *node)
{
    RBX_HOOK;
    rbx_retire(node);
}

void rb_note_progress(void)
{
    RBX_HOOK;
    rbx_progress();
}

void rb_note_lasting(void)
{
    RBX_HOOK;
    rbx_blocks(&lasting_blocks);
}

void rb_note_unsupported(const char *why)
{
    RBX_HOOK;
    rbx_unsupported("%s", why);
}

void rb_note_operation(bool begins)
{
    if (rbx_tracing)
        protections[rbx_self()] = (struct protection){.in_operation = begins};
}

/* The fiber may have been preempted between its load and now. */
static bool was_retired_at_load(const struct rbx_block *block)
{
    struct rbx_trace_extent extent = rbx_trace_extent();
    for (size_t n = extent.end; block->retired && n-- > extent.first;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->fiber == rbx_self() && entry->was_link_to == block && !entry->in_scheme)
            break;
        if (entry->deed == RBX_RETIRE_DEED && entry->block == block)
            return false;
    }
    return block->retired;
}

void rb_note_guarded(unsigned guard, uintptr_t ref)
{
    if (!rbx_tracing || guard >= KNOWN_GUARDS)
        return;
    const struct rbx_block *block = rbx_block_linked_by(ref);
    protections[rbx_self()].guards[guard] = block;
    protections[rbx_self()].was_retired[guard] = block && was_retired_at_load(block);
}

void rbx_stage_assign_blame(void)
{
    struct rbx_trace_extent extent = rbx_trace_extent();
    const struct rbx_block *block = extent.end ? rbx_trace_entry(extent.end - 1)->block : NULL;
    unsigned reader = rbx_self();
    for (size_t n = extent.first; rbx_result.finding == RBX_DATA_RACE && n < extent.end; n++)
        if (rbx_story.note_count && rbx_trace_entry(n)->site == rbx_story.notes[0].site && block &&
            !block->freed)
            reader = rbx_trace_entry(n)->fiber; /* It is the free that came second. */
    const struct protection *protection = &protections[reader];
    if (!block || !block->retired || rbx_tested_scheme->left_to_structure)
        return;
    const char *remark = protection->in_operation || reader != rbx_self()
                             ? NULL
                             : ", outside rb_enter() and rb_leave()";
    for (unsigned guard = 0; guard < KNOWN_GUARDS; guard++) {
        if (protection->guards[guard] != block)
            continue;
        rbx_story.scheme_at_fault |= protection->in_operation && !protection->was_retired[guard];
        if (protection->in_operation && protection->was_retired[guard])
            remark = "; it had been retired before this thread even loaded it";
    }
    size_t length = strlen(rbx_story.detail);
    snprintf(rbx_story.detail + length, sizeof rbx_story.detail - length, "%s",
             remark ? remark : "");
}

struct rb_domain *rbx_stage_set_up(uint32_t initial, bool reuse_addresses)
{
    const struct rb_algorithm *algorithm = rbx_scene.algorithm;
    struct rb_domain_config config = {algorithm->node, rbx_scene.threads, DELAY_MS, &rbx_now_ns,
                                      NULL};
    if (rbx_tracing)
        memset(protections, 0, sizeof protections);
    rbx_memory_reset(reuse_addresses);
    rbx_node_header_size = rbx_tested_scheme->header_size;
    size_t node_size = rbx_node_header_size + config.node.size;
    rbx_heap_expect(SIZE_MAX, RBX_BLOCK);
    rbx_run_constructors((char *[]){"explorer", NULL});
    rbx_blocks(&lasting_blocks);
    rbx_heap_expect(SIZE_MAX, RBX_SCHEME);
    domain = rb_domain_create(rbx_tested_scheme, config);
    rbx_statistics = (struct rbx_statistics){domain->records, offsetof(struct rb_thread, attached),
                                             domain->record_size, config.threads};

    rbx_scheme_states[0] =
        (struct rbx_scheme_state){rb_scheme_shared(domain), rbx_tested_scheme->shared_size,
                                  rbx_tested_scheme->shared_size, 1};
    rbx_scheme_states[1] = (struct rbx_scheme_state){rb_scheme_local(rb_domain_thread(domain, 0)),
                                                     rbx_tested_scheme->thread_size,
                                                     domain->record_size, config.threads};

    struct rb_thread *self = rb_attach(domain);
    bool has_nodes = config.node.size > 0; /* plain code has only blocks */
    rbx_heap_expect(node_size, has_nodes ? RBX_STRUCTURE : RBX_BLOCK);
    size_t first_made;
    rbx_blocks(&first_made);
    rbx_scene.instance = algorithm->create(
        self, (struct rb_sizing){.threads = rbx_scene.threads,
                                 .initial = initial,
                                 .range = rbx_scene.range,
                                 .producers = rbx_scene.threads - rbx_scenario->has_consumer -
                                              rbx_scene.more_consumers});
    if (rbx_tracing)
        rbx_name_sentinels(first_made, rbx_scenario->known_by_key);
    rbx_heap_expect(node_size, has_nodes ? RBX_SCHEME : RBX_BLOCK);
    rb_detach(self);
    rbx_progress();
    return domain;
}

static void trace_operation(const struct rb_event *event, bool with_result)
{
    char text[128] = "";
    FILE *out = rbx_trace_is_recording() ? fmemopen(text, sizeof text - 1, "w") : NULL;
    if (!out)
        return;
    if (event->scan && with_result)
        rb_print_scan(out, event->scan, 0);
    else
        rb_print_operation(out, rb_this_structure.kind, event->op, with_result);
    fclose(out);
    struct rbx_entry *entry =
        rbx_trace_add(RBX_HEADING, "%s %s", with_result ? "ends" : "calls", text);
    entry->deed = with_result ? RBX_RETURN_DEED : RBX_CALL_DEED;
    entry->before = event->call;
    entry->after = event->ret;
    rbx_story.has_operations = true;
}

void rbx_stage_perform(struct rb_thread *self, struct rb_event *event)
{
    struct rb_operation *op = &event->op;
    if (rbx_scenario->revise)
        rbx_scenario->revise(op, event->thread);
    rbx_trace_pause(false);
    trace_operation(event, false);
    uint64_t value = rbx_scenario->known_by_key ? 0 : op->value;
    struct rbx_label label = {op->key, (uint32_t)(value >> RB_SERIAL_BITS), (uint32_t)value};
    rbx_heap_label(op->verb == RB_ADD ? label : (struct rbx_label){0});
    if (rbx_scenario->perform)
        rbx_scenario->perform(&rbx_scene, self, event->thread, op);
    else if (event->scan)
        rb_apply_scan(rbx_scene.algorithm, self, rbx_scene.instance, op, event->scan);
    else
        rb_apply(rb_this_structure.kind, rbx_scene.algorithm, self, rbx_scene.instance, op);
    rbx_settle();
}

void rbx_stage_note_unordered(const struct rb_event *event, bool is_culprit)
{
    rbx_story.unordered |= UINT64_C(1) << event->call;
    rbx_story.culprit |= (uint64_t)is_culprit << event->call;
}

void rbx_stage_finish(const struct rb_event *event)
{
    rbx_progress();
    trace_operation(event, true);
}

void rbx_stage_prologue_turn(struct rb_thread *self, unsigned thread, uint32_t n)
{
    for (enum rb_verb verb = RB_ADD; verb <= (rbx_scene.prologue == RBX_CHURN ? RB_REMOVE : RB_ADD);
         verb++) {
        struct rb_event event = {.op = rbx_scenario->prologue(&rbx_scene, verb, n),
                                 .thread = thread};
        rbx_stage_perform(self, &event);
        rbx_stage_finish(&event);
        if (!event.op.ok)
            rbx_found(RBX_NOT_LINEARIZABLE, "with no other thread running, %s failed",
                      verb == RB_ADD ? "adding a new element" : "removing the element just added");
    }
}

void rbx_stage_read(struct rb_contents *contents)
{
    const char *defect = rb_read_contents(rbx_scene.algorithm, rbx_scene.instance,
                                          rbx_scene.most_elements + 100, contents);
    rbx_settle();
    rbx_progress();
    if (defect)
        rbx_found(RBX_CORRUPT, "%s", defect);
}

/* A scheme that never frees is forgiven the nodes that it was handed. */
static void look_for_leaks(void)
{
    size_t count, nodes = 0, others = 0;
    const struct rbx_block *blocks = rbx_blocks(&count), *first = NULL;
    for (const struct rbx_block *block = blocks + lasting_blocks; block < blocks + count; block++) {
        if (block->freed || (block->retired && rbx_tested_scheme->leaks) ||
            rbx_is_only_warning(RBX_LEAK, block->place_key))
            continue;
        *(block->use == RBX_NODE ? &nodes : &others) += 1;
        first = first ? first : block;
    }
    if (!first)
        return;
    rbx_story.block = first;
    rbx_note(first->allocation, "allocates %s", rbx_block_name(first));
    rbx_note(first->retirement, "retires it, but it is never freed");
    rbx_story.scheme_at_fault = first->retired || (rbx_tracing && rbx_is_schemes(first));
    if (first->use == RBX_BLOCK)
        rbx_found(RBX_LEAK, "%s was never freed; in all, %zu block%s left", rbx_block_name(first),
                  others, others == 1 ? " was" : "s were");
    rbx_found(RBX_LEAK,
              "%s was never %sfreed; in all, %zu of the nodes and %zu other blocks were left",
              rbx_block_name(first), first->retired || first->use != RBX_NODE ? "" : "retired or ",
              nodes, others);
}

void rbx_stage_tear_down(void)
{
    rbx_trace(RBX_HEADING, "tears the structure down");
    struct rb_thread *self = rb_attach(domain);
    rbx_scene.algorithm->destroy(self, rbx_scene.instance);
    rb_drain(self);
    rb_detach(self);
    rbx_statistics.count = 0;
    rb_domain_destroy(domain);
    rbx_run_thread_destructors();
    rbx_run_exit_handlers();
    rbx_settle();
    look_for_leaks();
}
