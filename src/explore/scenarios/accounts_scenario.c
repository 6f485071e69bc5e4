/* Scenarios for accounting. A sum is not linearizable, so the checks are those of its own promise:
 * no sum is torn unless it is flagged, no update is lost, and reservations keep to their limit. */
#include "explore/scenarios/scenario.h"

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"

/* These sizes all fall on one device, in each of the categories. Any two fit, and no three. */
static const rb_key sizes[] = {100, 104, 108};
#define LIMIT 250

static struct {
    bool reserving;
    rb_key held[RBX_MAX_THREADS];
    uint64_t granted, asked_for;
} accounts;

static void begin(struct rbx_scene *scene)
{
    scene->range = LIMIT;
    accounts = (__typeof__(accounts)){0};
    accounts.reserving = scene->algorithm->accounts.reserve && rbx_one_in(2);
}

static void begin_thread(const struct rbx_scene *scene, unsigned thread)
{
    if (scene->algorithm->accounts.open)
        scene->algorithm->accounts.open(scene->instance, thread);
}

static bool reserve(const struct rb_algorithm *algorithm, void *instance, struct rb_operation op)
{
    /* Two others must have asked before a refusal can be right. */
    accounts.asked_for++;
    if (algorithm->accounts.reserve(instance, (unsigned)op.value, op.key, LIMIT))
        return true;
    if (accounts.asked_for < 3)
        rbx_found(RBX_CORRUPT, "a reservation was refused though it fitted");
    return false;
}

static void perform(const struct rbx_scene *scene, struct rb_thread *self, unsigned thread,
                    struct rb_operation *op)
{
    const struct rb_algorithm *algorithm = scene->algorithm;
    rb_key *held = &accounts.held[thread];
    if (op->verb == RB_REMOVE) {
        accounts.granted -= *held;
        *held = 0;
    }
    if (op->verb == RB_ADD && accounts.reserving)
        op->ok = reserve(algorithm, scene->instance, *op);
    else
        rb_apply(RB_ACCOUNTS, algorithm, self, scene->instance, op);

    if (op->verb == RB_READ && op->value == RB_SUM_TORN && !algorithm->accounts.may_tear)
        rbx_found(RBX_CORRUPT, "a sum was torn, and not flagged as best effort");
    if (op->verb == RB_ADD && op->ok)
        accounts.granted += *held = op->key;
    if (accounts.reserving && accounts.granted > LIMIT)
        rbx_found(RBX_CORRUPT, "reservations exceed the limit");
}

static struct rb_operation choose(struct rbx_scene *scene, enum rb_verb verb, unsigned thread)
{
    (void)scene;
    rb_key size = sizes[rbx_below(RB_LENGTH(sizes))];
    return (struct rb_operation){verb == RB_READ ? RB_READ : RB_ADD, false, size, thread};
}

static struct rb_operation prologue(struct rbx_scene *scene, enum rb_verb verb, uint32_t n)
{
    (void)scene, (void)verb;
    return (struct rb_operation){.verb = RB_ADD, .key = sizes[n % RB_LENGTH(sizes)]};
}

/* An account holds one allocation at most, so an update removes the one that is there. */
static void revise(struct rb_operation *op, unsigned thread)
{
    op->value = thread;
    if (op->verb == RB_ADD && accounts.held[thread])
        *op = (struct rb_operation){RB_REMOVE, false, accounts.held[thread], thread};
}

static void check(const struct rb_contents *after)
{
    uint64_t total = 0;
    for (size_t i = 0; i < after->size; i++)
        total += after->elements[i].key;
    if (total != accounts.granted)
        rbx_found(RBX_CORRUPT, "the accounts hold %ju bytes, not %ju", (uintmax_t)total,
                  (uintmax_t)accounts.granted);
}

const struct rbx_scenario rbx_accounts_scenario = {
    .starts_empty = true,
    .choose = choose,
    .prologue = prologue,
    .begin = begin,
    .begin_thread = begin_thread,
    .revise = revise,
    .perform = perform,
    .check = check,
};
