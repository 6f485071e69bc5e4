#include "explore/memory/plain.h"

#include "explore/engine/scheduler.h"
#include "explore/memory/lifetimes.h"
#include "explore/memory/narration.h"

#define ROOM_FOR_HISTORIES ((size_t)128 << 20)

enum pending { PLAIN_WRITE, OWN_WRITE, STALE_READ, OPEN_STORE, OPEN_UPDATE };

static struct {
    enum pending kind;
    volatile void *address;
    size_t size;
    __uint128_t before;
    struct rbx_open_store store;
} pending;

static const void *shared_volatile;

bool rbx_unsettled;

void rbx_weaken_plain_accesses(void)
{
    rbx_result.plain_is_weak = true;
}

void rbx_plain_reset(void)
{
    rbx_unsettled = false;
}

const void *rbx_shared_volatile(void)
{
    return shared_volatile;
}

static bool is_number(size_t size)
{
    return size && size <= sizeof(__uint128_t) && !(size & (size - 1));
}

static void leave_pending(enum pending kind, const volatile void *address, size_t size)
{
    pending.kind = kind;
    pending.address = (volatile void *)address;
    pending.size = size;
    pending.before = rbx_value_at(address, size);
    rbx_unsettled = true;
}

void rbx_settle_now(void)
{
    rbx_unsettled = false;
    __uint128_t value = rbx_value_at(pending.address, pending.size);
    if (pending.kind == STALE_READ) {
        rbx_set_value_at(pending.address, pending.size, pending.before);
    } else if (pending.kind == OPEN_STORE) {
        rbx_atomic_end_store(&pending.store, value);
    } else if (pending.kind == OPEN_UPDATE) {
        rbx_set_value_at(pending.address, pending.size, pending.before);
        rbx_atomic_end_update(&pending.store, value);
    } else {
        if (pending.kind == PLAIN_WRITE)
            rbx_stored(pending.address, pending.size, value != pending.before, false);
        rbx_narrate((struct rbx_narration){"writes", RBX_WRITE_DEED, pending.address, pending.size,
                                           pending.before, value, .is_plain = true});
    }
}

static struct {
    uint64_t hooks;
    bool wrote;
} lasts[RBX_MAX_FIBERS];
RBX_PER_FIBER(lasts);

/* A copy is told to us as two accesses, and is made after both: by a stand-in in one call, or by
 * the compiled code as a write and then a read. Nothing may run between two on shared memory. */
static bool is_half_done(const volatile void *address, unsigned traits)
{
    if (!rbx_model->covers_plain_accesses)
        return false;
    __typeof__(lasts[0]) *last = &lasts[rbx_self()];
    uint64_t hooks = rbx_calls[rbx_self()].hooks;
    bool is_second =
        hooks == last->hooks || (hooks == last->hooks + 1 && last->wrote && !(traits & RBX_WRITE));
    if (rbx_stack_owner(address) != rbx_self())
        *last = (__typeof__(*last)){hooks, traits & RBX_WRITE};
    return is_second;
}

/* Code with no race cannot tell where its plain accesses fall among other threads' steps, and a
 * race is seen wherever they fall. So they are switch points only to show what a race leads to, or
 * what a retired node is in danger of. */
static void access(const volatile void *address, size_t size, unsigned traits)
{
    struct rbx_step step = rbx_step_on(address, RBX_PASSES);
    bool may_switch = !is_half_done(address, traits);
    if (may_switch && (step.on_retired || (rbx_schedule.tolerate_races && !step.is_minor &&
                                           rbx_stack_owner(address) != rbx_self())))
        rbx_arrive(step);
    else if (may_switch)
        rbx_tick();
    if (!rbx_alone)
        rbx_model->access_bytes(address, size, traits & RBX_WRITE);
    rbx_accessed(address, size);
    rbx_check_access(address, size, traits);
    if (rbx_model->covers_plain_accesses)
        rbx_advance(rbx_self());
}

/* A stale value stands in memory for as long as the tested code takes to read it. */
static void show(struct rbx_atomic at, __uint128_t value)
{
    leave_pending(STALE_READ, at.address, at.size);
    rbx_set_value_at(at.address, at.size, value);
}

void rbx_instruction_read(struct rbx_atomic at)
{
    __uint128_t value = rbx_atomic_load(at);
    if (value != rbx_value_at(at.address, at.size))
        show(at, value);
}

void rbx_instruction_write(struct rbx_atomic at)
{
    struct rbx_open_store store = rbx_atomic_begin_store(at);
    leave_pending(OPEN_STORE, at.address, at.size);
    pending.store = store;
}

void rbx_instruction_update(struct rbx_atomic at)
{
    struct rbx_open_store update = rbx_atomic_begin_update(at);
    leave_pending(OPEN_UPDATE, at.address, at.size);
    pending.store = update;
    rbx_set_value_at(at.address, at.size, update.before);
}

void rbx_instruction_swap(struct rbx_atomic at, __uint128_t expected, __uint128_t desired)
{
    show(at, rbx_atomic_swap(at, &(struct rbx_swap){expected, desired, at.order, false, false}));
}

static void note_if_shared(const volatile void *address, size_t size)
{
    if (shared_volatile || rbx_alone || rbx_model->covers_plain_accesses)
        return;
    const struct rbx_store *last = rbx_location_at(address, size)->newest;
    if (last->time && !rbx_is_ordered(rbx_own_view(), last->fiber, last->time)) {
        shared_volatile = rbx_calls[rbx_self()].latest;
        rbx_discoveries++;
    }
}

static enum rbx_order volatile_order(const volatile void *address)
{
    rbx_result.met_volatile |= !rbx_alone && rbx_stack_owner(address) != rbx_self();
    return rbx_schedule.model == RBX_SC ? RBX_SEQ_CST : RBX_RELAXED;
}

void rbx_volatile_read(volatile void *address, size_t size)
{
    struct rbx_atomic at = {address, size, volatile_order(address), false};
    __uint128_t value = rbx_atomic_load(at);
    note_if_shared(address, size);
    if (value != rbx_value_at(address, size))
        show(at, value);
}

void rbx_volatile_write(volatile void *address, size_t size)
{
    rbx_instruction_write((struct rbx_atomic){address, size, volatile_order(address), false});
}

void rbx_plain_read(const volatile void *address, size_t size)
{
    access(address, size, RBX_PLAIN);
    RBX_IF_CHECKING(rbx_note_plain_read(address, size));
    if (RB_UNLIKELY(rbx_tracing)) {
        __uint128_t value = is_number(size) ? rbx_value_at(address, size) : 0;
        rbx_narrate((struct rbx_narration){"reads", RBX_READ_DEED, address, size, value, value,
                                           .is_plain = true});
    }
}

void rbx_plain_write(const volatile void *address, size_t size)
{
    access(address, size, RBX_PLAIN | RBX_WRITE);
    rbx_forget_locations(address, size);
    bool is_own = rbx_stack_owner(address) == rbx_self();
    if (is_number(size) && !is_own) {
        leave_pending(PLAIN_WRITE, address, size);
        return;
    }
    rbx_stored(address, size, true, false);
    if (RB_UNLIKELY(rbx_tracing) && is_number(size))
        leave_pending(OWN_WRITE, address, size);
    else
        rbx_narrate((struct rbx_narration){"writes", RBX_WRITE_DEED, address, size, 0, 0,
                                           .is_plain = true});
}

/* A history takes about a kilobyte, so once memory is short no new ones are begun. */
static bool has_history(const volatile void *address, size_t size)
{
    if (!RB_UNLIKELY(rbx_model->covers_plain_accesses))
        return RB_UNLIKELY(rbx_result.plain_is_weak) && rbx_place_among_statics(address);
    return !rbx_alone && size <= sizeof(uint64_t) && (uintptr_t)address % size == 0 &&
           (rbx_scratch.used < ROOM_FOR_HISTORIES || rbx_exact_location(address, size));
}

void rbx_plain_load(volatile void *address, size_t size)
{
    if (has_history(address, size))
        rbx_instruction_read((struct rbx_atomic){address, size, RBX_NOT_ATOMIC, false});
    else
        rbx_plain_read(address, size);
}

void rbx_plain_store(volatile void *address, size_t size)
{
    if (has_history(address, size))
        rbx_instruction_write((struct rbx_atomic){address, size, RBX_NOT_ATOMIC, false});
    else
        rbx_plain_write(address, size);
}
