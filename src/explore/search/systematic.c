/* A depth-first search over choices, which replays the program from its start for each leaf.
 *
 * The order of the threads is fixed: one runs until it has to wait. What varies is what the model
 * lets vary, such as which store a load reads, and one thing more: a step may be put off until
 * another thread has made a step that conflicts with it. A load that was put off reads only stores
 * made since. So each execution of RC11 comes up once, and not once for each order of its
 * independent steps.
 *
 * Putting a step off is tried only after some execution has shown a later, conflicting step that
 * did not depend on it, as in dynamic partial-order reduction (Flanagan and Godefroid, 2005). That
 * loses nothing. If the other step can come first, it can also come after ours has taken the newest
 * store, because an access to the newest store never makes an execution inconsistent.
 *
 * A thread that comes back to the same state, having changed nothing, is parked: whatever it could
 * go on to do, it does in an execution without that turn of its loop. Its stores that had no
 * effect are watched, and it goes on if another thread disturbs one. If the turn is one read, that
 * is put off instead. If only threads that may be spinning are left, they are let run, to see
 * whether they are stuck for good. */
#include "explore/search/systematic.h"

#include "explore/engine/scheduler.h"
#include "explore/search/choices.h"
#include "explore/search/spins.h"
#include "explore/search/state.h"

enum {
    BUCKETS = 64,
    LONG_TURN = 200, /* steps, after which the next thread has a turn */
    LONG_WAIT =
        400, /* steps with no effect, after which a loop is taken never to repeat its state */
    SPURIOUS_IN_A_ROW = 3,
    TIMEOUTS = 2,
};

#define ACTION(name) (1U << RBX_##name)
#define ANY_ACCESS (ACTION(READS) | ACTION(WRITES) | ACTION(UPDATES))
#define ANY_USE (ACTION(LOCKS) | ACTION(UNLOCKS) | ACTION(USES))

/* For each action, those that could change what it does by coming first, at the same address.
 * A membarrier conflicts with them all, wherever they are. */
static const unsigned waits_for[RBX_ACTIONS] = {
    [RBX_READS] = ACTION(WRITES) | ACTION(UPDATES),
    [RBX_UPDATES] = ACTION(WRITES) | ACTION(UPDATES),
    [RBX_LOCKS] = ACTION(LOCKS) | ACTION(USES),
    [RBX_UNLOCKS] = ACTION(USES),
    [RBX_USES] = ANY_USE,
    [RBX_ARRIVES] = ACTION(ARRIVES),
    [RBX_CALLS] = ACTION(RETURNS),
    [RBX_RETURNS] = ACTION(CALLS),
};

struct thread {
    struct rbx_step put_off;
    uint64_t stores_seen; /* when its step was last put off, or 0 */
    struct rbx_choice *last_step;
    bool may_be_spinning; /* at the step that it has put off */
    unsigned deviations;  /* how often it has taken an option that is not the first */
    unsigned spurious, timeouts;
    uint64_t effects;
};

static bool reducing;
static struct thread threads[RBX_MAX_FIBERS];

static struct {
    struct rbx_choice *buckets[BUCKETS];
    struct rbx_fibers waiting, parked;
    uint64_t stores, effects, idle_steps;
    unsigned turn;
    bool only_spinners_left;
    struct rb_random random;
} walk;

void rbx_systematic_start(bool reduce)
{
    rbx_choices.depth = rbx_choices.floor = 0;
    rbx_spins_start();
    reducing = reduce;
}

/* It starts with "u" if there is no reduction. */
char *rbx_systematic_path(void)
{
    return rbx_choices_as_text(reducing ? "" : "u", rbx_choices.at);
}

static void begin(void)
{
    if (rbx_schedule.path) {
        reducing = *rbx_schedule.path != 'u';
        rbx_choices_load(rbx_schedule.path + !reducing, RBX_MOST_CHOICES);
    }
    rbx_choices.at = 0;
    walk = (__typeof__(walk)){0};
    rbx_spins_begin();
}

static void spawned(unsigned fiber)
{
    threads[fiber] = (struct thread){0};
    rbx_forget_visits(fiber);
}

/* The next choice; or NULL where there is to be none, and the first option is taken. */
static struct rbx_choice *next_node(unsigned options, unsigned first)
{
    if (walk.only_spinners_left || rbx_choices_are_fixed)
        return NULL;
    if (rbx_choices.at == RBX_MOST_CHOICES) {
        rbx_result.gap = "an execution is too long";
        return NULL;
    }
    if (rbx_choices.at == rbx_choices.depth)
        rbx_choices.list[rbx_choices.depth++] =
            (struct rbx_choice){.taken = (uint16_t)first, .options = (uint16_t)options};
    return &rbx_choices.list[rbx_choices.at++];
}

static unsigned take_option(unsigned options)
{
    const struct rbx_choice *node = next_node(options, 0);
    return node && node->taken < options ? node->taken : 0;
}

static bool conflicts(struct rbx_step put_off, struct rbx_step other)
{
    if (put_off.action == RBX_FENCES_ALL || other.action == RBX_FENCES_ALL)
        return true;
    return put_off.address == other.address && waits_for[put_off.action] >> other.action & 1;
}

static struct rbx_choice **bucket_of(struct rbx_step step)
{
    return &walk.buckets[step.action == RBX_FENCES_ALL
                             ? 0
                             : 1 + rb_mix((uintptr_t)step.address) % (BUCKETS - 1)];
}

/* The order of arrival at a barrier matters only if it decides who passes it together. */
static bool is_in_same_round(const struct rbx_choice *node)
{
    return node->step.action == RBX_ARRIVES && threads[node->fiber].last_step == node &&
           rbx_waits[node->fiber].address == node->step.address;
}

/* A swap may store nothing. Until it does, it matters only to a step that has taken the store that
 * it might have needed. */
static void allow_putting_off(struct rbx_choice *list, struct rbx_step step)
{
    for (struct rbx_choice *node = list; node; node = node->earlier)
        if (node->options < 2 && conflicts(node->step, step) && !is_in_same_round(node) &&
            (step.action != RBX_UPDATES || node->has_stored ||
             node->step.action == RBX_FENCES_ALL) &&
            !rbx_is_ordered(rbx_own_view(), node->fiber, node->time))
            node->options = 2;
}

/* This step could have come before any that it conflicts with and does not depend on. */
static void note_conflicts(struct rbx_step step)
{
    if (rbx_choices.at < rbx_choices.depth) /* It has done so in an earlier schedule. */
        return;
    allow_putting_off(*bucket_of(step), step);
    for (size_t i = 0; i < (step.action == RBX_FENCES_ALL ? BUCKETS : 1); i++)
        allow_putting_off(walk.buckets[i], step);
}

static void wake_those_waiting_for(struct rbx_step step)
{
    RBX_EACH_FIBER (fiber, &walk.waiting) {
        if (!conflicts(threads[fiber].put_off, step))
            continue;
        if (step.action == RBX_FENCES_ALL)
            threads[fiber].stores_seen = 0;
        rbx_drop(&walk.waiting, fiber);
        rbx_wake(&walk.waiting, fiber);
    }
}

static void put_off_or_go(struct thread *self, struct rbx_step step)
{
    self->stores_seen = 0;
    for (;;) {
        note_conflicts(step);
        struct rbx_choice *node = self->last_step = next_node(1, 0);
        if (walk.only_spinners_left)
            self->stores_seen = 0;
        if (!node)
            break;
        if (!node->taken) {
            *node = (struct rbx_choice){.options = node->options,
                                        .fiber = (uint16_t)rbx_self(),
                                        .time = rbx_time_of(rbx_self()),
                                        .step = step,
                                        .earlier = *bucket_of(step)};
            *bucket_of(step) = node;
            break;
        }
        self->put_off = step;
        self->stores_seen = walk.stores + 1;
        self->may_be_spinning = rbx_may_be_spinning();
        rbx_add(&walk.waiting, rbx_self());
        rbx_block(&walk.waiting, RB_FOREVER, NULL);
    }
    /* An access may turn out to store nothing, so only a membarrier is woken by it yet. */
    wake_those_waiting_for(1U << step.action & ANY_ACCESS ? (struct rbx_step){.action = RBX_READS}
                                                          : step);
}

static uint64_t stored(const volatile void *address)
{
    struct rbx_step step = {.address = address, .action = RBX_WRITES};
    struct rbx_choice *own = threads[rbx_self()].last_step;
    if (own && own->step.action == RBX_UPDATES) {
        step.address = own->step.address;
        note_conflicts(step);
        own->has_stored = true;
    }
    step.address = address;
    wake_those_waiting_for(step);
    return ++walk.stores;
}

static uint64_t first_wanted_store(void)
{
    return threads[rbx_self()].stores_seen;
}

/* The argument above needs the newest store to be on offer. When it is not, there is no witness to
 * wait for. */
static void lacks_newest(bool lacks_all)
{
    if (threads[rbx_self()].last_step)
        threads[rbx_self()].last_step->options = 2;
    if (lacks_all)
        rbx_abandon();
}

/* Whether two states look alike may depend on what earlier schedules left on the stack, so the
 * answer is kept, as a choice that has no other option. */
static unsigned keep_answer(unsigned answer)
{
    const struct rbx_choice *node = next_node(0, answer);
    return node ? node->taken : 0;
}

static void park_if_spinning(struct thread *self, struct rbx_step step)
{
    if (self->effects != rbx_effects[rbx_self()])
        self->spurious = 0;
    self->effects = rbx_effects[rbx_self()];
    enum rbx_spin spin = rbx_visit(step, self->deviations, reducing, keep_answer);
    /* The same turn with the ordinary option shows all that this one could. */
    if (spin == RBX_SPUN_ON_OLDER)
        rbx_abandon();
    /* To wait is to put that one step off. */
    if (spin == RBX_SPUN_ON_NEWEST && reducing && self->last_step) {
        self->last_step->options = 2;
        rbx_abandon();
    }
    if (spin != RBX_MOVED_ON) {
        rbx_add(&walk.parked, rbx_self());
        rbx_block(&walk.parked, RB_FOREVER, NULL);
    }
}

static void disturbed(const volatile void *address, size_t size, bool changes)
{
    if (changes)
        rbx_note_change(address, &walk.parked);
    RBX_EACH_FIBER (fiber, rbx_with_quiet_stores()) {
        if (fiber != rbx_self() && rbx_disturb_spin(fiber, address, size) &&
            rbx_has(&walk.parked, fiber)) {
            rbx_drop(&walk.parked, fiber);
            rbx_wake(&walk.parked, fiber);
        }
    }
}

static bool has_anything_changed(void)
{
    uint64_t before = walk.effects;
    walk.effects = rbx_all_effects;
    return rbx_all_effects != before;
}

static bool arrive(struct rbx_step step)
{
    struct thread *self = &threads[rbx_self()];
    bool changed = has_anything_changed();
    walk.idle_steps = changed ? 0 : walk.idle_steps + 1;
    if (walk.only_spinners_left && rbx_result.timeouts)
        rbx_result.gap = "a wait times out while another thread spins";
    else if (walk.only_spinners_left && changed)
        rbx_abandon();
    if (walk.only_spinners_left)
        return true;
    if ((walk.idle_steps > LONG_WAIT || rbx_choices.at == RBX_MOST_CHOICES) &&
        (rbx_any(&walk.waiting) || rbx_any(&walk.parked) || rbx_result.is_cut_off)) {
        rbx_result.gap = "a loop waits for another thread, and is in a new state at every turn";
        rbx_abandon();
    }
    park_if_spinning(self, step);
    bool matters = step.action < RBX_PASSES;
    if (step.action == RBX_AWAITS && reducing)
        note_conflicts((struct rbx_step){.address = step.address, .action = RBX_LOCKS});
    if (matters && reducing)
        put_off_or_go(self, step);
    /* A step that has been let go must be made before any other. */
    return reducing ? false : matters || ++walk.turn > LONG_TURN;
}

/* Counting round from `first`. */
static unsigned nth_of(const struct rbx_fibers *fibers, unsigned first, unsigned n)
{
    for (unsigned fiber = rbx_next(fibers, first);; fiber = rbx_next(fibers, fiber + 1)) {
        fiber = fiber < RBX_MAX_FIBERS ? fiber : rbx_next(fibers, 0);
        if (!n--)
            return fiber;
    }
}

/* It starts from the next fiber, so that none is passed over for ever. */
static unsigned pick(const struct rbx_fibers *runnable)
{
    walk.turn = 0;
    if (walk.only_spinners_left)
        return nth_of(runnable, 0, rb_random_below(&walk.random, rbx_count(runnable)));
    bool chooses = !reducing && rbx_count(runnable) > 1;
    return nth_of(runnable, rbx_self() + 1, chooses ? take_option(rbx_count(runnable)) : 0);
}

static bool wants_turn_ended(void)
{
    return reducing && !walk.only_spinners_left && ++walk.turn > LONG_TURN;
}

static void stuck(void)
{
    RBX_EACH_FIBER (fiber, &walk.waiting)
        if (!threads[fiber].may_be_spinning || !(1U << threads[fiber].put_off.action & ANY_ACCESS))
            rbx_abandon();
    if (!rbx_any(&walk.waiting) && !rbx_any(&walk.parked))
        return;
    has_anything_changed();
    walk.only_spinners_left = rbx_result.abandoned = true;
    rbx_result.timeouts = 0;
    rbx_wake_all(&walk.parked);
    rbx_wake_all(&walk.waiting);
    walk.parked = walk.waiting = (struct rbx_fibers){0};
}

static bool uses_result(void)
{
    return reducing && rbx_result_may_be_used();
}

static unsigned choose(enum rbx_question question, unsigned options)
{
    struct thread *self = &threads[rbx_self()];
    bool is_spurious = question == RBX_FAIL_SPURIOUSLY || question == RBX_WAKE_SPURIOUSLY;
    if (question == RBX_WHICH_RULE)
        return true;
    if (is_spurious && (rbx_schedule.model == RBX_SC || self->spurious == SPURIOUS_IN_A_ROW))
        return 0;
    if (question == RBX_TIME_OUT && self->timeouts == TIMEOUTS)
        return 0;
    unsigned option = take_option(options);
    self->deviations += option != 0;
    self->spurious += is_spurious && option;
    self->timeouts += question == RBX_TIME_OUT && option;
    return option;
}

const struct rbx_strategy rbx_systematic = {
    .begin = begin,
    .spawned = spawned,
    .arrive = arrive,
    .pick = pick,
    .choose = choose,
    .refused = rbx_abandon,
    .wants_turn_ended = wants_turn_ended,
    .stored = stored,
    .first_wanted_store = first_wanted_store,
    .lacks_newest = lacks_newest,
    .stored_quietly = rbx_note_quiet_store,
    .disturbed = disturbed,
    .uses_result = uses_result,
    .stuck = stuck,
};
