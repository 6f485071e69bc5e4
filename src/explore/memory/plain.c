#include "explore/memory/plain.h"

#include "explore/engine/scheduler.h"
#include "explore/memory/narration.h"

enum pending { PLAIN_WRITE, STALE_READ, OPEN_STORE };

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
    } else {
        rbx_stored(pending.address, pending.size, value != pending.before, false);
        rbx_narrate((struct rbx_narration){"writes", RBX_WRITE_DEED, pending.address, pending.size,
                                           pending.before, value, .is_plain = true});
    }
}

/* Code with no race cannot tell where its plain accesses fall among other threads' steps, and a
 * race is seen wherever they fall. So they are switch points only to show what a race leads to, or
 * what a retired node is in danger of. */
static void access(const volatile void *address, size_t size, unsigned traits)
{
    struct rbx_step step = rbx_step_on(address, RBX_PASSES);
    if (step.on_retired ||
        (rbx_schedule.tolerate_races && !step.is_minor && rbx_stack_owner(address) != rbx_self()))
        rbx_arrive(step);
    else
        rbx_tick();
    rbx_note_other_access();
    rbx_accessed(address, size);
    rbx_check_access(address, size, traits);
}

/* A stale value stands in memory for as long as the tested code takes to read it. */
static void read_as(volatile void *address, size_t size, enum rbx_order order)
{
    __uint128_t value = rbx_atomic_load((struct rbx_atomic){address, size, order, false});
    if (!shared_volatile && order != RBX_NOT_ATOMIC && !rbx_alone) {
        const struct rbx_store *last = rbx_location_at(address, size)->newest;
        if (last->time && !rbx_is_ordered(rbx_own_view(), last->fiber, last->time))
            shared_volatile = rbx_calls[rbx_self()].latest;
    }
    if (value != rbx_value_at(address, size)) {
        leave_pending(STALE_READ, address, size);
        rbx_set_value_at(address, size, value);
    }
}

static void write_as(volatile void *address, size_t size, enum rbx_order order)
{
    struct rbx_open_store store =
        rbx_atomic_begin_store((struct rbx_atomic){address, size, order, false});
    leave_pending(OPEN_STORE, address, size);
    pending.store = store;
}

static enum rbx_order volatile_order(const volatile void *address)
{
    rbx_result.met_volatile |= !rbx_alone && rbx_stack_owner(address) != rbx_self();
    return rbx_schedule.sc ? RBX_SEQ_CST : RBX_RELAXED;
}

void rbx_volatile_read(volatile void *address, size_t size)
{
    read_as(address, size, volatile_order(address));
}

void rbx_volatile_write(volatile void *address, size_t size)
{
    write_as(address, size, volatile_order(address));
}

static bool has_history(const volatile void *address, size_t size)
{
    return RB_UNLIKELY(rbx_result.plain_is_weak) && is_number(size) &&
           rbx_place_among_statics(address);
}

void rbx_plain_read(const volatile void *address, size_t size)
{
    if (has_history(address, size)) {
        read_as((volatile void *)address, size, RBX_NOT_ATOMIC);
        return;
    }
    access(address, size, RBX_PLAIN);
    if (RB_UNLIKELY(rbx_tracing)) {
        __uint128_t value = is_number(size) ? rbx_value_at(address, size) : 0;
        rbx_narrate((struct rbx_narration){"reads", RBX_READ_DEED, address, size, value, value,
                                           .is_plain = true});
    }
}

void rbx_plain_write(const volatile void *address, size_t size)
{
    if (has_history(address, size)) {
        write_as((volatile void *)address, size, RBX_NOT_ATOMIC);
        return;
    }
    access(address, size, RBX_PLAIN | RBX_WRITE);
    rbx_forget_locations(address, size);
    bool is_own = rbx_stack_owner(address) == rbx_self();
    if (is_number(size) && !is_own) {
        leave_pending(PLAIN_WRITE, address, size);
        return;
    }
    rbx_stored(address, size, true, false);
    if (is_own)
        return;
    rbx_narrate(
        (struct rbx_narration){"writes", RBX_WRITE_DEED, address, size, 0, 0, .is_plain = true});
}
