/* Plays a scenario: a few elements, two to four threads, a few operations each.
 *
 * The main fiber sets the stage and starts one thread, the leader. That one runs the prologue and
 * the prefill, so that it is the one at a threshold even if the count is its own, and starts the
 * others. */
#include "check/linearizability.h"
#include "explore/engine/subject.h"
#include "explore/engine/trace.h"
#include "explore/memory/ordering.h"
#include "explore/runtime/threads.h"
#include "explore/scenarios/kinds.h"
#include "explore/scenarios/stage.h"
#include "explore/scenarios/survey.h"
#include "program/describe.h"
#include "reclaim/scheme.h"

enum {
    MOST_PREFILL = 7,
    RANDOM_PROLOGUE = 40,   /* the longest that is not aimed at a threshold */
    AFFORDABLE_COST = 1500, /* a longer prologue is played less often, in proportion */
    STALL_ODDS = 100,
    STALL_STEPS = 300000,
    CHECK_BUDGET = 10000000,
};

_Static_assert(2 * RBX_PARTS < RBX_MOST_TICKS, "each call and return has a tick");

struct script {
    unsigned first, length; /* in the plan's operations */
    unsigned fiber;
};

/* All of it is drawn before anything runs, so that a trim leaves the rest as it was. */
static struct {
    unsigned leader, prefill_count, count;
    bool reuse_addresses, attach_late;
    uint32_t stall_turns; /* see plan_stall() */
    unsigned stall_steps[RBX_MAX_THREADS];
    struct script scripts[RBX_MAX_THREADS];
    struct rb_operation prefill[MOST_PREFILL], operations[RBX_PARTS];
    bool flush_after[RBX_PARTS];
} plan;

static struct {
    struct rb_domain *domain;
    uint64_t clock;
    unsigned attached, done; /* threads */
    struct rb_event events[RBX_PARTS];
    size_t event_count;
} run;

static struct rbx_survey surveys[RB_MAX_ALGORITHMS];
static struct rb_contents before, after;
static struct rb_scan scans[RBX_PARTS]; /* by the place of the operation in the plan */

/* Small enough to be searched to the end: only the operations themselves run side by side. */
static bool is_small(void)
{
    return rbx_schedule.threads > 0;
}

/* A user's plain functions, which register their threads and free their nodes by themselves. */
static bool is_plain(void)
{
    return !strcmp(rbx_scene.algorithm->name, "plain");
}

/* The threads start a turn or a few before a threshold. */
static void plan_prologue(const struct rbx_survey *survey)
{
    if (survey->threshold_count && rbx_one_in(3)) {
        struct rbx_threshold threshold = survey->thresholds[rbx_below(survey->threshold_count)];
        uint32_t short_by = rbx_one_in(2) ? 0 : rbx_below(4);
        if (rbx_below(threshold.cost) < AFFORDABLE_COST) {
            rbx_scene.prologue = threshold.prologue;
            rbx_scene.prologue_length = threshold.turn - short_by + rbx_one_in(16);
        }
    } else if (rbx_one_in(32)) {
        rbx_scene.prologue = rbx_one_in(2) || rbx_scenario->starts_empty ? RBX_CHURN : RBX_GROWTH;
        rbx_scene.prologue_length = 1 + rbx_below(RANDOM_PROLOGUE);
    }
}

static void plan_scripts(void)
{
    /* Some bugs need mostly removes, or mostly adds, and some need a reader. */
    static const enum rb_verb mixes[][5] = {{RB_ADD, RB_ADD, RB_REMOVE, RB_REMOVE, RB_READ},
                                            {RB_ADD, RB_ADD, RB_REMOVE, RB_REMOVE, RB_READ},
                                            {RB_ADD, RB_REMOVE, RB_REMOVE, RB_REMOVE, RB_ADD},
                                            {RB_ADD, RB_REMOVE, RB_REMOVE, RB_READ, RB_READ}};
    static const unsigned lengths[] = {1, 2, 2, 3, 3, 4, 4, RBX_PARTS};
    const enum rb_verb *mix = mixes[rbx_below(RB_LENGTH(mixes))];
    unsigned longest = lengths[rbx_below(RB_LENGTH(lengths))], flush_odds = 1U << rbx_below(4);
    bool contends = rbx_schedule.style == RBX_CONTENDS; /* with as many updates as there can be */
    longest = contends ? RBX_PARTS : longest;
    longest = longest < RBX_PARTS / rbx_scene.threads ? longest : RBX_PARTS / rbx_scene.threads;
    for (unsigned thread = 0; thread < rbx_scene.threads; thread++) {
        plan.scripts[thread] = (struct script){.first = plan.count,
                                               .length = is_small() ? rbx_schedule.operations
                                                         : contends ? longest
                                                                    : 1 + rbx_below(longest)};
        for (unsigned i = 0; i < plan.scripts[thread].length; i++, plan.count++) {
            plan.operations[plan.count] = rbx_scenario->choose(
                &rbx_scene, (contends ? *mixes : mix)[rbx_below(RB_LENGTH(*mixes) - contends)],
                thread);
            plan.flush_after[plan.count] = rbx_one_in(flush_odds) &&
                                           rbx_scene.prologue != RBX_CHURN && !is_small() &&
                                           !contends;
        }
    }
}

/* Plain code may free a node a fixed number of removals after it was unlinked. So all threads but
 * the last may stall in mid-operation, while that one adds and removes many elements. Such a
 * history is too long to check, and only the use of memory is judged. */
static void plan_stall(void)
{
    plan.stall_turns = 0;
    if (!is_plain() || is_small() || !rbx_one_in(STALL_ODDS))
        return;
    plan.stall_turns = rbx_one_in(16) ? 10000 : rbx_one_in(7) ? 2500 : 300;
    plan.reuse_addresses = false;
    for (unsigned thread = 0; thread + 1 < rbx_scene.threads; thread++) {
        plan.stall_steps[thread] = 2 + rbx_below(rbx_one_in(2) ? 4 : 24);
        if (rbx_one_in(2))
            plan.operations[plan.scripts[thread].first] =
                rbx_scenario->choose(&rbx_scene, RB_READ, thread);
    }
}

static void make_plan(void)
{
    static const unsigned thread_counts[] = {2, 2, 3, 3, 3, 4};
    const struct rbx_survey *survey = &surveys[rbx_schedule.algorithm];
    rbx_scene = (struct rbx_scene){
        .algorithm = &rb_this_structure.algorithms[rbx_schedule.algorithm],
        .threads = thread_counts[rbx_below(RB_LENGTH(thread_counts))],
        .widest_range = survey->widest_range,
        .may_have_many_consumers = rb_this_structure.many_consumers || rbx_demanded_consumers > 1};
    if (is_small())
        rbx_scene.threads = rbx_schedule.threads;
    else
        plan_prologue(survey);
    bool grows = rbx_scene.prologue == RBX_GROWTH;
    rbx_scene.most_elements = (grows ? rbx_scene.prologue_length : MOST_PREFILL) + RBX_PARTS;
    rbx_scenario->begin(&rbx_scene);

    plan.count = 0;
    plan.leader = rbx_below(rbx_scene.threads);
    if (rbx_scenario->has_consumer && rbx_scene.prologue == RBX_CHURN && !rbx_one_in(3))
        plan.leader = rbx_scene.threads - 1;
    plan.reuse_addresses = rbx_one_in(3) && !is_small();
    plan.attach_late = rbx_one_in(4) && !is_small() && !is_plain();
    plan.prefill_count = rbx_scenario->starts_empty || grows || rbx_one_in(4)
                             ? 0
                             : rbx_below(rbx_scene.key_count + 2);
    for (unsigned i = 0; i < plan.prefill_count; i++)
        plan.prefill[i] = rbx_scenario->choose(
            &rbx_scene, RB_ADD, rbx_below(rbx_scene.threads - 1 - rbx_scene.more_consumers));
    plan_scripts();
    plan_stall();
}

static void perform(struct rb_thread *self, unsigned thread, unsigned part)
{
    struct rb_event event = {.op = plan.operations[part], .thread = thread};
    if (rb_is_scan(rb_this_structure.kind, event.op)) {
        event.scan = &scans[part];
        event.scan->keeps_keys = true;
    }
    rbx_begin_part(part);
    rbx_operation_called();
    event.call = ++run.clock;
    rbx_stage_perform(self, &event);
    rbx_operation_returned();
    event.ret = ++run.clock;
    rbx_stage_finish(&event);
    if (!rbx_scenario->is_void || !rbx_scenario->is_void(&event.op))
        run.events[run.event_count++] = event;
}

static struct rb_thread *attach(unsigned thread)
{
    struct rb_thread *self = rb_attach(run.domain);
    if (rbx_scenario->begin_thread)
        rbx_scenario->begin_thread(&rbx_scene, thread);
    return self;
}

/* It orders nothing between the threads. Returns true in the last to arrive. */
static bool meet(unsigned *arrived, bool wait)
{
    bool is_last = ++*arrived == rbx_scene.threads;
    if (is_last)
        rbx_wake_all(arrived);
    while (wait && *arrived < rbx_scene.threads)
        rbx_block(arrived, RB_FOREVER, NULL);
    return is_last;
}

static void churn_past_the_stalled(struct rb_thread *self, unsigned thread)
{
    uint32_t turn = 0;
    uint64_t last_step = rbx_result.steps + STALL_STEPS;
    for (; turn < plan.stall_turns && rbx_result.steps < last_step; turn++) {
        for (enum rb_verb verb = RB_ADD; verb <= RB_REMOVE; verb++) {
            struct rb_event event = {.op = rbx_scenario->prologue(&rbx_scene, verb, turn),
                                     .thread = thread};
            if (rbx_scenario->known_by_key)
                event.op.key = rbx_scene.keys[turn % rbx_scene.key_count];
            rbx_begin_part(plan.scripts[thread].first);
            rbx_stage_perform(self, &event);
            rbx_stage_finish(&event);
        }
    }
    rbx_trace_mark_start();
    rbx_trace(RBX_HEADING,
              "has added and removed an element %u times, while others stalled in "
              "mid-operation",
              turn);
}

/* Usually all attach before any begins, as in a benchmark. */
static void follow_script(struct rb_thread *self, unsigned thread)
{
    const struct script *script = &plan.scripts[thread];
    bool stalls = plan.stall_turns && rbx_strategy->stall_after;
    /* A plain structure's driver has a real barrier after its threads have registered. */
    if (is_plain())
        rbx_release_on(&run.attached);
    if (meet(&run.attached, !plan.attach_late))
        rbx_choices_are_fixed = false;
    if (is_plain())
        rbx_acquire_on(&run.attached);
    if (stalls && thread + 1 == rbx_scene.threads) {
        rbx_strategy->stall_after(0);
        rbx_step(NULL, RBX_RESTS);
        churn_past_the_stalled(self, thread);
    } else if (stalls) {
        rbx_strategy->stall_after(plan.stall_steps[thread]);
    }
    for (unsigned part = script->first; part < script->first + script->length; part++) {
        if (rbx_trimmed(RBX_TRIM_OPERATION + part))
            continue;
        perform(self, thread, part);
        if (plan.flush_after[part] && !rbx_trimmed(RBX_TRIM_FLUSHES)) {
            rbx_step(NULL, RBX_RESTS);
            rb_flush(self);
        }
    }
    if (is_small()) {
        rb_idle(self);
        if (meet(&run.done, true))
            rbx_choices_are_fixed = true;
    }
    rbx_step(NULL, RBX_RESTS);
    rb_detach(self);
}

static void *follow(void *script)
{
    unsigned thread = (unsigned)((struct script *)script - plan.scripts);
    follow_script(attach(thread), thread);
    return NULL;
}

static void tell_of_start(void)
{
    char text[100] = " nothing";
    int used = before.size
                   ? sprintf(text, " the %s%s", rbx_scenario->known_by_key ? "key" : "value",
                             before.size > 1 ? "s" : "")
                   : 0;
    for (size_t i = 0; i < before.size && used + 28 < (int)sizeof text; i++)
        used += sprintf(text + used, "%s %ju", i ? "," : "",
                        (uintmax_t)(rbx_scenario->known_by_key ? before.elements[i].key
                                                               : before.elements[i].value));
    if (before.size > RBX_MAX_KEYS + 1)
        sprintf(text, " %zu elements", before.size);
    rbx_trace_mark_start();
    if (rbx_scene.prologue == RBX_CHURN && !rbx_trimmed(RBX_TRIM_PROLOGUE))
        rbx_trace(RBX_HEADING, "has added and removed an element %u times",
                  rbx_scene.prologue_length);
    rbx_trace(RBX_HEADING, "starts the others, on a %s that holds%s", rb_this_structure.name, text);
}

static void *lead(void *unused)
{
    (void)unused;
    struct rb_thread *self = attach(plan.leader);
    for (uint32_t n = 0; n < rbx_scene.prologue_length && !rbx_trimmed(RBX_TRIM_PROLOGUE); n++)
        rbx_stage_prologue_turn(self, plan.leader, n);
    for (unsigned i = 0; i < plan.prefill_count; i++) {
        if (rbx_trimmed(RBX_TRIM_PREFILL + i))
            continue;
        struct rb_event event = {.op = plan.prefill[i], .thread = plan.leader};
        rbx_stage_perform(self, &event);
        rbx_stage_finish(&event);
    }
    rb_idle(self);
    rbx_stage_read(&before);
    if (rbx_tracing)
        tell_of_start();
    for (unsigned thread = 0; thread < rbx_scene.threads; thread++)
        if (thread != plan.leader)
            plan.scripts[thread].fiber =
                rbx_thread_start(follow, &plan.scripts[thread], rbx_thread_name(thread));
    follow_script(self, plan.leader);
    return NULL;
}

static void offer_trims(void)
{
    uint64_t parts = (UINT64_C(1) << plan.count) - 1,
             prefill = (UINT64_C(1) << plan.prefill_count) - 1;
    rbx_result.possible_trims = parts << RBX_TRIM_OPERATION | prefill << RBX_TRIM_PREFILL |
                                UINT64_C(1) << RBX_TRIM_FLUSHES | UINT64_C(1) << RBX_TRIM_KEYS |
                                (uint64_t)(rbx_scene.prologue_length > 0) << RBX_TRIM_PROLOGUE;
}

static void play(FILE *out)
{
    run.clock = run.attached = run.done = 0;
    rbx_choices_are_fixed = true;
    run.event_count = 0;
    make_plan();
    offer_trims();
    bool announces =
        rbx_scene.prologue == RBX_GROWTH && !surveys[rbx_schedule.algorithm].grows_unannounced;
    run.domain = rbx_stage_set_up(announces ? rbx_scene.prologue_length : plan.prefill_count,
                                  plan.reuse_addresses);
    rbx_thread_join(rbx_thread_start(lead, NULL, rbx_thread_name(plan.leader)));
    for (unsigned thread = 0; thread < rbx_scene.threads; thread++)
        if (thread != plan.leader)
            rbx_thread_join(plan.scripts[thread].fiber);
    rbx_trace(RBX_HEADING, "looks at what is left");
    rbx_stage_read(&after);

    struct rb_history history = {
        rb_this_structure.kind,  run.events, run.event_count, &before, &after,
        rbx_stage_note_unordered};
    if (rbx_scenario->check)
        rbx_scenario->check(&after);
    else if (!plan.stall_turns &&
             rb_check_history(&history, CHECK_BUDGET, out) == RB_NOT_LINEARIZABLE)
        rbx_found(RBX_NOT_LINEARIZABLE, "no order of the operations explains their results");
    rbx_stage_tear_down();
}

static void prepare(unsigned algorithm)
{
    surveys[algorithm] = rbx_survey(&rb_this_structure.algorithms[algorithm]);
}

static void describe(FILE *out)
{
    fputs(plan.prefill_count ? "after" : "from empty", out);
    for (unsigned i = 0; i < plan.prefill_count; i++) {
        fputs(i ? ", " : " ", out);
        rb_print_operation(out, rb_this_structure.kind, plan.prefill[i], false);
    }
    for (unsigned thread = 0; thread < rbx_scene.threads; thread++) {
        fprintf(out, "; thread %u:", thread);
        for (unsigned i = 0; i < plan.scripts[thread].length; i++) {
            fputs(i ? ", " : " ", out);
            rb_print_operation(out, rb_this_structure.kind,
                               plan.operations[plan.scripts[thread].first + i], false);
        }
    }
}

static void conclude(void)
{
    if (rbx_result.finding == RBX_USE_AFTER_FREE || rbx_result.involves_free)
        rbx_stage_assign_blame();
}

struct rbx_subject rbx_subject(char ***argv, rbx_main *body)
{
    (void)argv, (void)body;
    /* Each step takes long, so that a scheme which goes by the clock is caught out. */
    rbx_pace = (struct rbx_pace){.step_ns = RB_NS_PER_MS,
                                 .switch_ns = 40 * RB_NS_PER_MS,
                                 .patience_ns = RB_FOREVER,
                                 .idle_steps = 500000,
                                 .busy_steps = 2000000,
                                 .must_finish = true,
                                 .usual_steps = 64};
    rbx_scenario = rbx_scenario_for(rb_this_structure.kind);
    struct rbx_subject subject = {
        rb_this_structure.name, rbx_tested_scheme->name, .prepare = prepare,  .play = play,
        .has_scenarios = true,  .conclude = conclude,    .describe = describe};
    rb_algorithm_choices(&rb_this_structure, subject.algorithms);
    /* Variants that the scheme is refused for are left out, if one comes before them. */
    for (size_t i = 1; i < RB_MAX_ALGORITHMS; i++)
        if (!rb_scheme_takes(rbx_tested_scheme, rb_this_structure.algorithms[i].node))
            subject.algorithms[i] = (struct rb_choice){0};
    for (unsigned i = 1; i < RB_MAX_ALGORITHMS; i++)
        subject.is_on_request[i] = rb_this_structure.algorithms[i].unsafe;
    return subject;
}
