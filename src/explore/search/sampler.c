/* The fiber of the highest priority runs. No one way of changing priorities suits every bug, so
 * each schedule draws a style, and its own odds for everything (Groce et al. call that a swarm).
 *
 * Pauses: now and then the running fiber drops to the bottom, as in PCT (Burckhardt, Kothari,
 * Musuvathi and Nagarakatte, 2010), and between operations the priorities may be dealt again. That
 * finds the bugs in which one thread sleeps through whole operations of others.
 *
 * Conflicts: a fiber draws a new priority at each step, and so does any that is about to touch the
 * same word, as in partial order sampling (Yuan, Yang and Gu, 2018). That finds the bugs that need
 * many switches.
 *
 * The rarer styles of schedule.h are used only when the schedule asks.
 *
 * Each part of a fiber's work has a generator of its own, so that leaving out one operation does
 * not change the choices in the others. */
#include "explore/search/sampler.h"

#include "explore/engine/scheduler.h"
#include "explore/engine/warnings.h"
#include "explore/search/novelty.h"

enum {
    LONG_TURN = 1000,       /* so many steps with no operation begun is taken for spinning */
    STALL_PATIENCE = 50,    /* signs of waiting in one operation, before those that stall go on */
    LONG_SCHEDULE = 100000, /* from which on a program takes its steps in bursts */
    FEW_STEPS = 32,
    RARE_STEPS = 3000, /* after which a rare style ends, as it may starve a fiber */
    SPIN_REPEATS = 2,
    STALLED_STEPS = 4000, /* in which no fiber has changed anything */
    STALLED_PAUSE_ODDS = 8,
    NEVER = 0,
};

enum style { PAUSES, CONFLICTS };

struct lane {
    struct rb_random random;
    int64_t priority;
    unsigned part;
    struct rbx_step next;
    bool is_exposed;  /* it may be paused at any step of this part */
    bool has_written; /* at its last step that was not minor */
    bool met_retired; /* in this part */
    uint64_t effects_before;
    unsigned steps_to_stall; /* or 0 */
    bool may_block_others;   /* it has taken a lock, or written, on its way to the stall */

    /* To notice a loop that only reads (Brent's method). */
    const void *anchor_code;
    const volatile void *anchor_address;
    uint64_t effects;
    unsigned since_anchor, anchor_period, repeats;
};

static struct lane lanes[RBX_MAX_FIBERS];

static struct {
    uint64_t seed;
    enum style style;
    uint32_t pause_odds, scheme_pause_odds, deal_odds;
    uint32_t exposure_odds, after_write_odds, retired_odds;
    bool one_pause_a_part;
    uint32_t stale_odds, reorder_odds, spurious_odds, timeout_odds;
    bool exact_rule;
    unsigned spawned, turn;
    uint32_t patience; /* steps for which a fiber may still spin, so that a bounded spin gives up */
    int64_t lowest;
    unsigned next_branch, branch_count; /* the first is a step, or 0 */
    enum rbx_style rare_style;
    unsigned rare_steps;
    bool skips_plain, has_stalls;
    struct rbx_fibers stalled;
} plan;

static bool strikes(struct rb_random *random, uint32_t odds)
{
    return odds != NEVER && rb_random_below(random, odds) == 0;
}

#define ONE_OF(random, ...)                                                                        \
    ((const uint32_t[]){                                                                           \
        __VA_ARGS__}[rb_random_below(random, RB_LENGTH(((const uint32_t[]){__VA_ARGS__})))])

static void draw_odds(void)
{
    struct rb_random generator = {plan.seed}, *random = &generator;
    plan.style = ONE_OF(random, PAUSES, PAUSES, CONFLICTS);
    uint32_t doublings =
        64 - (uint32_t)__builtin_clzll((plan.skips_plain ? FEW_STEPS : rbx_pace.usual_steps) | 4);
    plan.pause_odds = 2U << rb_random_below(random, doublings - 1);
    plan.scheme_pause_odds = plan.pause_odds * ONE_OF(random, NEVER, NEVER, NEVER, 1, 4);
    plan.deal_odds = ONE_OF(random, NEVER, NEVER, NEVER, 2, 4);
    plan.exposure_odds = ONE_OF(random, 1, 2, 2, 3);
    plan.after_write_odds = ONE_OF(random, NEVER, 2, 3);
    plan.retired_odds = ONE_OF(random, NEVER, 1, 1, 2);
    plan.one_pause_a_part = ONE_OF(random, 0, 1);
    plan.exact_rule = strikes(random, 8);
    plan.timeout_odds = ONE_OF(random, NEVER, 2, 8);
    uint64_t rare = rb_mix(plan.seed) % 256;
    plan.patience = rare < 8 ? 150 : rare < 9 ? 1500 : 0;
    if (rbx_schedule.model == RBX_SC)
        return;
    plan.stale_odds = ONE_OF(random, NEVER, 2, 2, 4, 16);
    plan.reorder_odds = plan.stale_odds * ONE_OF(random, NEVER, 1, 4);
    plan.spurious_odds = ONE_OF(random, NEVER, NEVER, 4, 16);
}

static void begin(void)
{
    plan = (__typeof__(plan)){.seed = rb_mix(rbx_schedule.seed) + rb_mix(~rbx_schedule.variation),
                              .next_branch = rbx_schedule.branches[0].step,
                              .rare_style = rbx_schedule.style == RBX_SKIPS_PLAIN_ACCESSES
                                                ? RBX_USUAL_STYLES
                                                : rbx_schedule.style,
                              .skips_plain = rbx_schedule.style == RBX_SKIPS_PLAIN_ACCESSES};
    draw_odds();
    if (plan.rare_style)
        plan.stale_odds = plan.reorder_odds = plan.spurious_odds = NEVER;
    if (plan.rare_style == RBX_CONTENDS && rbx_schedule.model != RBX_SC)
        plan.spurious_odds = 2 + plan.seed % 2;
    rbx_begin_sightings();
}

static void deal(struct lane *lane, struct rb_random *random)
{
    lane->priority = rb_random_below(random, UINT32_MAX);
}

static void spawned(unsigned fiber)
{
    struct lane *lane = &lanes[fiber];
    unsigned part = plan.spawned++;
    *lane = (struct lane){.random = rb_random_seeded(plan.seed, RBX_PARTS + part),
                          .part = part % RBX_PARTS,
                          .is_exposed = true};
    deal(lane, &lane->random);
    if (plan.rare_style && !part) /* so that it starts all the others */
        lane->priority = INT64_MAX;
}

static void begin_part(unsigned part)
{
    struct lane *lane = &lanes[rbx_self()];
    lane->random = rb_random_seeded(plan.seed, part);
    lane->part = part;
    lane->is_exposed = strikes(&lane->random, plan.exposure_odds);
    lane->has_written = lane->met_retired = false;
    plan.turn = 0;
    if (plan.has_stalls)
        plan.patience = STALL_PATIENCE;
}

static unsigned pick(const struct rbx_fibers *runnable)
{
    unsigned best = rbx_next(runnable, 0);
    RBX_EACH_FIBER (fiber, runnable)
        if (lanes[fiber].priority > lanes[best].priority)
            best = fiber;
    if (best != rbx_self())
        plan.turn = 0;
    return best;
}

static void stall_after(unsigned steps)
{
    plan.has_stalls = true;
    lanes[rbx_self()].steps_to_stall = steps;
    if (!steps)
        lanes[rbx_self()].priority = --plan.lowest;
}

/* Returns false if the step is to be treated as any other. Those that have only read go on last. */
static bool arrive_among_stalls(struct lane *lane, struct rbx_step step, bool waits)
{
    if (lane->steps_to_stall && !--lane->steps_to_stall) {
        rbx_add(&plan.stalled, rbx_self());
        lane->priority = INT64_MIN + lane->may_block_others;
        return true;
    }
    lane->may_block_others |= step.action == RBX_LOCKS || step.action == RBX_UPDATES ||
                              (step.action == RBX_WRITES && !step.is_minor);
    if ((!waits && ++plan.turn < STALL_PATIENCE * LONG_TURN) || (plan.patience && plan.patience--))
        return true;
    if (rbx_any(&plan.stalled)) {
        unsigned fiber = pick(&plan.stalled);
        lanes[fiber].priority = 0;
        rbx_drop(&plan.stalled, fiber);
        plan.patience = STALL_PATIENCE;
        return true;
    }
    return false;
}

static bool is_spinning(struct lane *lane, struct rbx_step step)
{
    const void *code = rbx_calls[rbx_self()].latest;
    if (lane->effects != rbx_effects[rbx_self()]) {
        lane->effects = rbx_effects[rbx_self()];
        lane->anchor_period = lane->since_anchor = 0;
    } else if (code == lane->anchor_code && step.address == lane->anchor_address) {
        lane->since_anchor = 0;
        return ++lane->repeats % SPIN_REPEATS == 0;
    }
    if (lane->since_anchor++ == lane->anchor_period) {
        lane->anchor_code = code;
        lane->anchor_address = step.address;
        lane->anchor_period = 2 * lane->anchor_period + 1;
        lane->since_anchor = lane->repeats = 0;
    }
    return false;
}

static void arrive_between_operations(struct lane *lane)
{
    if (!strikes(&lane->random, plan.deal_odds))
        return;
    RBX_EACH_FIBER (fiber, rbx_unfinished())
        deal(&lanes[fiber], &lane->random);
}

/* Two moments are worth more than others: half way through an update, when a fiber has made one
 * write and not the next; and just before it uses a node that may soon be freed. */
static bool pauses(struct lane *lane, struct rbx_step step)
{
    struct rbx_step done = lane->next;
    lane->next = step;
    if (!done.is_minor)
        lane->has_written = (done.action == RBX_WRITES || done.action == RBX_UPDATES) &&
                            lane->effects_before != rbx_effects[rbx_self()];
    lane->effects_before = rbx_effects[rbx_self()];
    if (step.on_retired && !lane->met_retired && strikes(&lane->random, plan.retired_odds))
        return lane->met_retired = true;
    if (!lane->is_exposed)
        return false;
    bool pause = strikes(&lane->random, step.is_minor ? plan.scheme_pause_odds : plan.pause_odds);
    if (lane->has_written && !step.is_minor && step.action != RBX_RETURNS)
        pause |= strikes(&lane->random, plan.after_write_odds);
    lane->is_exposed = !(pause && plan.one_pause_a_part);
    return pause;
}

static bool arrive_among_conflicts(struct lane *lane, struct rbx_step step)
{
    struct rbx_step done = lane->next;
    lane->next = step;
    if (step.is_minor && plan.scheme_pause_odds == NEVER)
        return false;
    RBX_EACH_FIBER (fiber, rbx_unfinished()) {
        struct lane *other = &lanes[fiber];
        if (other == lane || (other->next.address == done.address &&
                              (done.action != RBX_READS || other->next.action != RBX_READS)))
            deal(other, &lane->random);
    }
    return true;
}

static bool gives_way(struct lane *lane, struct rbx_step step)
{
    struct rbx_step done = lane->next;
    if (step.action >= RBX_PASSES && (!step.address || plan.seed % 3))
        return false;
    lane->next = step;
    if (plan.rare_style == RBX_CONTENDS)
        return step.action == RBX_UPDATES && !step.is_minor &&
               strikes(&lane->random, 2 + (plan.seed >> 8) % 4);
    if (plan.rare_style == RBX_TAKES_TURNS)
        return done.address && (plan.exact_rule || done.action != RBX_READS);
    return rb_mix(plan.seed + rbx_place_of(rbx_calls[rbx_self()].latest)) % (2U << plan.seed % 4) ==
           0;
}

static void branch(void)
{
    const struct rbx_branch *branches = rbx_schedule.branches;
    plan.seed = rb_mix(plan.seed + branches[plan.branch_count++].salt);
    plan.next_branch = plan.branch_count < RBX_MOST_BRANCHES ? branches[plan.branch_count].step : 0;
    plan.rare_style = RBX_USUAL_STYLES;
    draw_odds();
    RBX_EACH_FIBER (fiber, rbx_unfinished()) {
        lanes[fiber].random = rb_random_seeded(plan.seed, fiber);
        lanes[fiber].is_exposed = true;
        if (!rbx_has(&plan.stalled, fiber))
            deal(&lanes[fiber], &lanes[fiber].random);
    }
}

static bool arrive(struct rbx_step step)
{
    struct lane *lane = &lanes[rbx_self()];
    if (RB_UNLIKELY(plan.next_branch) && rbx_result.steps >= plan.next_branch)
        branch();
    bool waits = step.action == RBX_YIELDS || is_spinning(lane, step);
    if (RB_UNLIKELY(plan.has_stalls) && arrive_among_stalls(lane, step, waits))
        return true;
    if (waits && plan.patience) {
        plan.patience--;
        plan.turn = 0;
        lane->is_exposed = false;
        return false;
    }
    /* A loop that always gave way at one place might always hold a lock there. */
    if (rbx_result.steps - rbx_result.last_busy_step > STALLED_STEPS)
        waits |= strikes(&lane->random, STALLED_PAUSE_ODDS);
    if (waits || ++plan.turn > LONG_TURN) {
        /* A thread that yields usually lets the others run, but need not. */
        if (step.action == RBX_YIELDS && strikes(&lane->random, 8))
            return false;
        lane->priority = --plan.lowest;
        plan.turn = 0;
        return true;
    }
    if (RB_UNLIKELY(plan.skips_plain) && step.action == RBX_PASSES && step.address)
        return true;
    if (RB_UNLIKELY(plan.rare_style)) {
        lane->priority = gives_way(lane, step) ? --plan.lowest : lane->priority;
        plan.rare_style = ++plan.rare_steps < RARE_STEPS ? plan.rare_style : RBX_USUAL_STYLES;
        return true;
    }
    if (RB_UNLIKELY(rbx_result.steps > LONG_SCHEDULE) && !rbx_pace.must_finish) {
        rbx_free_steps = rb_random_below(&lane->random, 2U << rb_random_below(&lane->random, 9));
        plan.turn += rbx_free_steps;
    }
    if (plan.style == CONFLICTS)
        return arrive_among_conflicts(lane, step);
    if (step.action == RBX_CALLS || step.action == RBX_RESTS)
        arrive_between_operations(lane);
    else if (pauses(lane, step))
        lane->priority = --plan.lowest;
    return true;
}

static unsigned choose(enum rbx_question question, unsigned options)
{
    struct lane *lane = &lanes[rbx_self()];
    uint32_t odds = NEVER;
    switch (question) {
    case RBX_WHICH_RULE:
        return plan.exact_rule && plan.stale_odds != NEVER;
    case RBX_WHICH_SERIAL:
        return 0;
    case RBX_WHICH_WAITER:
        return rb_random_below(&lane->random, options);
    case RBX_TIME_OUT:
        return strikes(&lane->random, plan.timeout_odds);
    case RBX_WHICH_STORE:
        odds = plan.stale_odds;
        break;
    case RBX_WHICH_PLACE:
        odds = plan.reorder_odds;
        break;
    case RBX_FAIL_SPURIOUSLY:
    case RBX_WAKE_SPURIOUSLY:
        odds = plan.spurious_odds;
        break;
    }
    /* The same numbers are drawn either way, so that a trim changes nothing else. */
    bool odd = strikes(&lane->random, odds);
    unsigned option = odd ? 1 + rb_random_below(&lane->random, options - 1) : 0;
    rbx_result.possible_trims |= (uint64_t)odd << (RBX_TRIM_ODDITIES + lane->part);
    return rbx_trimmed(RBX_TRIM_ODDITIES + lane->part) ? 0 : option;
}

static void do_nothing(void)
{
}

const struct rbx_strategy rbx_sampler = {.begin = begin,
                                         .spawned = spawned,
                                         .arrive = arrive,
                                         .pick = pick,
                                         .choose = choose,
                                         .refused = do_nothing,
                                         .begin_part = begin_part,
                                         .stall_after = stall_after,
                                         .has_read = rbx_sight};

static void begin_plainly(void)
{
    plan = (__typeof__(plan)){0};
}

const struct rbx_strategy rbx_plain_order = {.begin = begin_plainly,
                                             .spawned = spawned,
                                             .arrive = arrive,
                                             .pick = pick,
                                             .choose = choose,
                                             .refused = do_nothing};
