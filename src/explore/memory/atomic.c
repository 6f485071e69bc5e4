/* The model lists the stores that an access may act on, and the strategy chooses one. */
#include "explore/memory/atomic.h"

#include "explore/engine/scheduler.h"
#include "explore/memory/lifetimes.h"
#include "explore/memory/narration.h"

/* The records that these pass about then stay in registers. */
#define FLAT __attribute__((flatten))

/* The stores that an access may act on, newest first. */
struct options {
    unsigned count;
    struct rbx_store *stores[RBX_HISTORY + 1];
};

static bool is_taken(const struct rbx_store *store)
{
    return store->newer && store->newer->is_update;
}

/* An access that always writes cannot come between an update and the store that it read. */
static void list_options(const struct rbx_location *location, enum rbx_order order,
                         enum rbx_action how, struct options *options)
{
    bool writes = how != RBX_READS;
    options->count = 0;
    for (struct rbx_store *store = location->newest; options->count < RBX_HISTORY;
         store = store->older) {
        if (!(writes && is_taken(store)))
            options->stores[options->count++] = store;
        if (location->is_mixed || !store->time || rbx_model->is_known(store, order, how))
            return;
        if (!store->older)
            break;
    }
    rbx_result.gap = "a read could be staler than the explorer remembers";
}

/* A read that a systematic search has put off is not offered the stores that it has turned down. */
static void keep_wanted(const struct rbx_location *location, struct options *options)
{
    uint64_t first = rbx_is_systematic() ? rbx_strategy->first_wanted_store() : 0;
    if (!first)
        return;
    unsigned count = options->count;
    options->count = 0;
    for (unsigned i = 0; i < count; i++)
        if (options->stores[i]->number >= first)
            options->stores[options->count++] = options->stores[i];
    if (location->newest->number < first || !options->count)
        rbx_strategy->lacks_newest(!options->count);
}

static struct rbx_store *choose_store(struct rbx_location *location, enum rbx_order order,
                                      enum rbx_action how)
{
    struct options options;
    list_options(location, order, how, &options);
    if (how != RBX_WRITES)
        keep_wanted(location, &options);
    struct rbx_store *store = options.stores[rbx_choose(
        how == RBX_READS ? RBX_WHICH_STORE : RBX_WHICH_PLACE, options.count)];
    if (!rbx_model->admit(location, store, order, how)) {
        rbx_strategy->refused();
        store = location->newest;
        rbx_model->admit(location, store, order, how);
    }
    return store;
}

static void note_operands(__uint128_t first, __uint128_t second)
{
    if (RB_UNLIKELY(rbx_is_systematic()))
        rbx_calls[rbx_self()].operands = rb_mix(
            rb_mix(rb_mix(rb_mix((uint64_t)first) + (uint64_t)(first >> 64)) + (uint64_t)second) +
            (uint64_t)(second >> 64));
}

/* Returns NULL if there is no history to keep, as the fiber is alone. */
static struct rbx_location *arrive(struct rbx_atomic *at, enum rbx_action action)
{
    rbx_arrive(rbx_step_on(at->address, action));
    rbx_accessed(at->address, at->size);
    struct rbx_location *location = rbx_alone ? NULL : rbx_model->locate(at, action);
    if (at->fenced)
        rbx_fence(RBX_SEQ_CST);
    return location;
}

static void check(struct rbx_atomic at, unsigned traits)
{
    rbx_check_access(at.address, at.size, traits | (at.order == RBX_NOT_ATOMIC ? RBX_PLAIN : 0));
}

static void note_read(struct rbx_atomic at, const struct rbx_store *store)
{
    if (store && rbx_strategy->has_read)
        rbx_strategy->has_read(store->code, store->time && store->fiber == rbx_self(),
                               (uint64_t)store->value);
    RBX_IF_CHECKING(rbx_note_read(at.address, at.size, at.order == RBX_NOT_ATOMIC, store));
}

static void leave(struct rbx_atomic at)
{
    rbx_advance(rbx_self());
    if (at.fenced)
        rbx_fence(RBX_SEQ_CST);
}

static __uint128_t value_of(struct rbx_atomic at, const struct rbx_store *store)
{
    return store && store->newer ? store->value : rbx_value_at(at.address, at.size);
}

static struct rbx_store *write_after(struct rbx_location *location, struct rbx_store *older,
                                     enum rbx_order order, bool is_update)
{
    struct rbx_store *store = rbx_add_store(location, older, 0);
    store->is_update = is_update;
    store->number = rbx_is_systematic() ? rbx_strategy->stored(location->tenant.address) : 0;
    rbx_model->wrote(location, store, order);
    return store;
}

/* `store` is NULL for a fiber that is alone. */
static void put_value(struct rbx_atomic at, struct rbx_store *store, __uint128_t before,
                      __uint128_t value)
{
    if (store)
        store->value = value;
    else
        rbx_forget_locations(at.address, at.size);
    if (!store || !store->newer)
        rbx_set_value_at(at.address, at.size, value);
    /* Nothing can come between an update and what it read, so one that changes nothing is a read.
     */
    if (value != before || !store || !store->is_update)
        rbx_stored(at.address, at.size, value != before, true);
}

FLAT __uint128_t rbx_atomic_load(struct rbx_atomic at)
{
    struct rbx_location *location = arrive(&at, RBX_READS);
    struct rbx_store *store = location ? choose_store(location, at.order, RBX_READS) : NULL;
    if (store)
        rbx_model->read(store, at.order);
    check(at, 0);
    __uint128_t value = value_of(at, store);
    note_read(at, store);
    rbx_narrate((struct rbx_narration){"reads", RBX_READ_DEED, at.address, at.size, value, value,
                                       .passed = store ? store->newer : NULL, .order = at.order});
    leave(at);
    return value;
}

struct rbx_open_store rbx_atomic_begin_store(struct rbx_atomic at)
{
    struct rbx_open_store open = {.location = arrive(&at, RBX_WRITES)};
    open.at = at;
    check(at, RBX_WRITE);
    struct rbx_store *older =
        open.location ? choose_store(open.location, at.order, RBX_WRITES) : NULL;
    open.before = value_of(at, older);
    if (older) {
        open.passed = older->newer;
        open.store = write_after(open.location, older, at.order, false);
    }
    return open;
}

void rbx_atomic_end_store(const struct rbx_open_store *open, __uint128_t value)
{
    struct rbx_atomic at = open->at;
    put_value(at, open->store, open->before, value);
    if (open->passed)
        rbx_set_value_at(at.address, at.size, open->location->newest->value);
    rbx_narrate((struct rbx_narration){"sets", RBX_WRITE_DEED, at.address, at.size, open->before,
                                       value, .passed = open->passed, .order = at.order});
    leave(at);
}

FLAT void rbx_atomic_store(struct rbx_atomic at, __uint128_t value)
{
    note_operands(value, 0);
    struct rbx_open_store open = rbx_atomic_begin_store(at);
    rbx_atomic_end_store(&open, value);
}

static void update(struct rbx_atomic at, struct rbx_location *location, struct rbx_store *older,
                   struct rbx_narration what)
{
    if (older)
        rbx_model->read(older, at.order);
    check(at, RBX_WRITE);
    note_read(at, older);
    what.order = at.order;
    what.passed = older ? older->newer : NULL;
    put_value(at, older ? write_after(location, older, at.order, true) : NULL, what.before,
              what.value);
    rbx_narrate(what);
    leave(at);
}

struct rbx_open_store rbx_atomic_begin_update(struct rbx_atomic at)
{
    struct rbx_location *location = arrive(&at, RBX_UPDATES);
    struct rbx_store *store = location ? choose_store(location, at.order, RBX_UPDATES) : NULL;
    return (struct rbx_open_store){at, location, store, .before = value_of(at, store)};
}

static void end_update(const struct rbx_open_store *open, const char *verb, __uint128_t value)
{
    struct rbx_atomic at = open->at;
    update(at, open->location, open->store,
           (struct rbx_narration){verb, RBX_UPDATE_DEED, at.address, at.size, open->before,
                                  .value = value});
}

void rbx_atomic_end_update(const struct rbx_open_store *open, __uint128_t value)
{
    end_update(open, "updates", value);
}

FLAT __uint128_t rbx_atomic_update(struct rbx_atomic at, enum rbx_operator operator,
                                   __uint128_t operand)
{
    static const char *const verbs[] = {"sets",         "adds to",       "takes from", "masks",
                                        "sets bits of", "flips bits of", "masks"};
    note_operands(operand, 0);
    struct rbx_open_store open = rbx_atomic_begin_update(at);
    __uint128_t old = open.before;
    const __uint128_t results[] = {operand,       old + operand, old - operand,   old & operand,
                                   old | operand, old ^ operand, ~(old & operand)};
    __uint128_t value = results[operator] & ~(__uint128_t)0 >> (128 - 8 * at.size);
    end_update(&open, verbs[operator], value);
    return old;
}

/* A swap that finds another value is a read. One that finds its own is an update, unless it is weak
 * and fails all the same. */
static struct rbx_store *choose_for_swap(struct rbx_atomic at, struct rbx_location *location,
                                         struct rbx_swap *swap)
{
    struct options all, options = {0};
    list_options(location, swap->failure_order == RBX_SEQ_CST ? RBX_SEQ_CST : at.order, RBX_READS,
                 &all);
    keep_wanted(location, &all);
    bool can_match = false;
    for (unsigned i = 0; i < all.count; i++)
        can_match |= value_of(at, all.stores[i]) == swap->expected;
    bool spurious = swap->weak && can_match && rbx_choose(RBX_FAIL_SPURIOUSLY, 2);
    for (unsigned i = 0; i < all.count; i++) {
        bool matches = value_of(at, all.stores[i]) == swap->expected;
        if (spurious ? matches : !(matches && is_taken(all.stores[i])))
            options.stores[options.count++] = all.stores[i];
    }
    if (!options.count)
        rbx_strategy->lacks_newest(true);
    for (struct rbx_store *store = options.stores[rbx_choose(RBX_WHICH_PLACE, options.count)];;
         store = location->newest) {
        swap->succeeded = !spurious && value_of(at, store) == swap->expected;
        if (swap->succeeded ? rbx_model->admit(location, store, at.order, RBX_UPDATES)
                            : rbx_model->admit(location, store, swap->failure_order, RBX_READS))
            return store;
        rbx_strategy->refused();
    }
}

FLAT __uint128_t rbx_atomic_swap(struct rbx_atomic at, struct rbx_swap *swap)
{
    note_operands(swap->expected, swap->desired);
    struct rbx_location *location = arrive(&at, RBX_UPDATES);
    struct rbx_store *store = NULL;
    RBX_IF_CHECKING(rbx_note_swapped_value(swap->expected, at.size));
    swap->weak &= rbx_model->weak_swaps_fail;
    if (location && location->is_mixed && swap->failure_order != RBX_SEQ_CST)
        swap->failure_order = RBX_ACQUIRE;
    if (location)
        store = choose_for_swap(at, location, swap);
    else
        swap->succeeded = value_of(at, NULL) == swap->expected &&
                          !(swap->weak && rbx_choose(RBX_FAIL_SPURIOUSLY, 2));
    __uint128_t old = value_of(at, store);
    if (swap->succeeded) {
        const struct rbx_block *target = rbx_block_linked_by((uint64_t)old);
        rbx_result.met_reuse |=
            target && target->predecessor && target->allocator != rbx_self() &&
            target->allocated_step > rbx_part_began() &&
            rbx_block_linked_by((uint64_t)swap->desired) != rbx_last_allocated[rbx_self()];
        update(at, location, store,
               (struct rbx_narration){"swaps", RBX_SWAP_DEED, at.address, at.size, old,
                                      .value = swap->desired});
        return old;
    }
    if (store)
        rbx_model->read(store, swap->failure_order);
    check(at, 0);
    note_read(at, store);
    rbx_narrate((struct rbx_narration){
        "fails to swap", RBX_READ_DEED, at.address, at.size, old, old, store ? store->newer : NULL,
        .spurious = old == swap->expected, .order = swap->failure_order});
    leave(at);
    return old;
}
