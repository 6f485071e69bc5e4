#include "explore/memory/plain.h"

#include "explore/engine/scheduler.h"
#include "explore/memory/narration.h"

enum pending { PLAIN_WRITE, STALE_READ, VOLATILE_WRITE };

static struct {
    enum pending kind;
    volatile void *address;
    size_t size;
    __uint128_t before;
    struct rbx_open_store store;
} pending;

static const void *shared_volatile;

bool rbx_unsettled;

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
    } else if (pending.kind == VOLATILE_WRITE) {
        rbx_atomic_end_store(&pending.store, value);
    } else {
        if (value != pending.before)
            rbx_effect();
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
    rbx_check_access(address, size, traits);
}

void rbx_plain_read(const volatile void *address, size_t size)
{
    access(address, size, RBX_PLAIN);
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
    if (rbx_stack_owner(address) == rbx_self())
        return;
    if (is_number(size)) {
        leave_pending(PLAIN_WRITE, address, size);
        return;
    }
    rbx_effect();
    rbx_narrate(
        (struct rbx_narration){"writes", RBX_WRITE_DEED, address, size, 0, 0, .is_plain = true});
}

static struct rbx_atomic as_atomic(volatile void *address, size_t size)
{
    return (struct rbx_atomic){address, size, rbx_schedule.sc ? RBX_SEQ_CST : RBX_RELAXED, false};
}

/* A stale value stands in memory for as long as the tested code takes to read it. */
void rbx_volatile_read(volatile void *address, size_t size)
{
    __uint128_t value = rbx_atomic_load(as_atomic(address, size));
    if (!shared_volatile && !rbx_alone) {
        const struct rbx_store *last = rbx_location_at(address, size)->newest;
        if (last->time && !rbx_is_ordered(rbx_own_view(), last->fiber, last->time))
            shared_volatile = rbx_calls[rbx_self()].latest;
    }
    if (value != rbx_value_at(address, size)) {
        leave_pending(STALE_READ, address, size);
        rbx_set_value_at(address, size, value);
    }
}

void rbx_volatile_write(volatile void *address, size_t size)
{
    struct rbx_open_store store = rbx_atomic_begin_store(as_atomic(address, size));
    leave_pending(VOLATILE_WRITE, address, size);
    pending.store = store;
}
