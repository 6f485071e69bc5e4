/* Scenarios for accounting. A sum is not linearizable, so the checks are those of its own promise:
 * no sum is torn unless it is flagged, no update is lost, and reservations keep to their limit. */
#include "check/explore/scenario.h"

#include "check/explore/scheduler.h"
#include "check/explore/trace.h"

/* These sizes all fall on one device, in each of the categories. Any two fit, and no three. */
static const rb_key sizes[] = {100, 104, 108};
#define LIMIT 250

static struct {
    bool reserving;
    rb_key held[RBX_MAX_THREADS];
    uint64_t granted, asked_for;
} accounts;

void rbx_accounts_begin(const struct rb_algorithm *algorithm)
{
    accounts = (__typeof__(accounts)){0};
    accounts.reserving = algorithm->accounts.reserve && rb_random_below(rbx_random(), 2);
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

void rbx_accounts_perform(const struct rb_algorithm *algorithm, struct rb_thread *self,
                          void *instance, unsigned thread, struct rb_operation *op)
{
    rb_key *held = &accounts.held[thread];
    if (op->verb == RB_REMOVE) {
        accounts.granted -= *held;
        *held = 0;
    }
    if (op->verb == RB_ADD && accounts.reserving)
        op->ok = reserve(algorithm, instance, *op);
    else
        rb_apply(RB_ACCOUNTS, algorithm, self, instance, op);

    if (op->verb == RB_READ && op->value == RB_SUM_TORN && !algorithm->accounts.may_tear)
        rbx_found(RBX_CORRUPT, "a sum was torn, and not flagged as best effort");
    if (op->verb == RB_ADD && op->ok)
        accounts.granted += *held = op->key;
    if (accounts.reserving && accounts.granted > LIMIT)
        rbx_found(RBX_CORRUPT, "reservations exceed the limit");
}

struct rb_operation rbx_accounts_choose(enum rb_verb verb, unsigned thread)
{
    rb_key size = sizes[rb_random_below(rbx_random(), RB_LENGTH(sizes))];
    if (verb == RB_READ)
        return (struct rb_operation){.verb = RB_READ, .key = size};
    rb_key held = accounts.held[thread];
    return (struct rb_operation){held ? RB_REMOVE : RB_ADD, false, held ? held : size, thread};
}

void rbx_accounts_check(const struct rb_contents *after)
{
    uint64_t total = 0;
    for (size_t i = 0; i < after->size; i++)
        total += after->elements[i].key;
    if (total != accounts.granted)
        rbx_found(RBX_CORRUPT, "the accounts hold %ju bytes, not %ju", (uintmax_t)total,
                  (uintmax_t)accounts.granted);
}
