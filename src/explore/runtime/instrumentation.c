#include "explore/runtime/instrumentation.h"

#include "explore/engine/trace.h"
#include "explore/memory/lifetimes.h"
#include "explore/runtime/hook.h"

struct rbx_statistics rbx_statistics RBX_PER_SCHEDULE;

static struct rbx_fibers next_is_fenced RBX_PER_SCHEDULE;

static bool is_statistic(const volatile void *address)
{
    size_t offset = (uintptr_t)address - (uintptr_t)rbx_statistics.start;
    return offset < rbx_statistics.spacing * rbx_statistics.count &&
           (uint32_t)offset % (uint32_t)rbx_statistics.spacing < rbx_statistics.size;
}

#define ACCESS(name, call)                                                                         \
    void __tsan_##name(void *address)                                                              \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        call;                                                                                      \
    }

#define ACCESSES(bytes)                                                                            \
    ACCESS(read##bytes, rbx_plain_load(address, bytes))                                            \
    ACCESS(write##bytes, rbx_plain_store(address, bytes))                                          \
    ACCESS(unaligned_read##bytes, rbx_plain_read(address, bytes))                                  \
    ACCESS(unaligned_write##bytes, rbx_plain_write(address, bytes))                                \
    ACCESS(volatile_read##bytes, rbx_volatile_read(address, bytes))                                \
    ACCESS(volatile_write##bytes, rbx_volatile_write(address, bytes))                              \
    ACCESS(unaligned_volatile_read##bytes, rbx_plain_read(address, bytes))                         \
    ACCESS(unaligned_volatile_write##bytes, rbx_plain_write(address, bytes))

ACCESSES(1)
ACCESSES(2)
ACCESSES(4)
ACCESSES(8)
ACCESSES(16)
ACCESS(vptr_read, rbx_plain_load(address, sizeof(void *)))

void __tsan_read_range(void *address, size_t size)
{
    RBX_HOOK;
    rbx_plain_read(address, size);
}

void __tsan_write_range(void *address, size_t size)
{
    RBX_HOOK;
    rbx_plain_write(address, size);
}

/* A C++ destructor stores its class's table again, which races with nothing if it is the same. */
void __tsan_vptr_update(void **address, void *table)
{
    RBX_HOOK;
    if (*address != table)
        rbx_plain_store(address, sizeof table);
}

struct rbx_atomic rbx_atomic_for(const volatile void *address, size_t size, int order,
                                 enum rbx_use_of_order use)
{
    bool fenced = use != RBX_IN_LOAD && use != RBX_IN_STORE && rbx_has(&next_is_fenced, rbx_self());
    if (fenced)
        rbx_drop(&next_is_fenced, rbx_self());
    return (struct rbx_atomic){(volatile void *)address, size,
                               fenced ? RBX_SEQ_CST : rbx_order_for(order, use), fenced};
}

static enum rbx_order failure_order_for(struct rbx_atomic at, int order)
{
    return at.fenced ? RBX_SEQ_CST : rbx_order_for(order, RBX_IN_FAILED_SWAP);
}

/* See prelude.h. */
void rbx_fence_next_update(void)
{
    rbx_add(&next_is_fenced, rbx_self());
}

void rbx_compiler_barrier(void)
{
    RBX_HOOK;
    rbx_result.met_barrier |= !rbx_alone && !rbx_model->covers_plain_accesses;
    if (rbx_schedule.barriers == RBX_BARRIERS_AS_ON_X86)
        rbx_fence(RBX_ACQ_REL);
    if (rbx_schedule.barriers == RBX_BARRIERS_UNSUPPORTED && !rbx_alone)
        rbx_unsupported(
            "synchronises by volatile accesses and an empty asm, which stops only the compiler; "
            "nothing failed with that taken to order them as on x86, but C does not promise it");
}

bool rbx_fails_spuriously(void)
{
    RBX_HOOK;
    if (!rbx_model->weak_swaps_fail || !rbx_choose(RBX_FAIL_SPURIOUSLY, 2))
        return false;
    rbx_result.oddities++;
    if (rbx_trace_is_recording())
        rbx_trace_add(RBX_NOTABLE, "fails to swap, SPURIOUSLY")->odd = true;
    return true;
}

/* These are never inlined, so that a hook's own frame holds nothing but its arguments. */
#define OUT_OF_LINE static __attribute__((noinline))

OUT_OF_LINE __uint128_t load(const volatile void *address, size_t size, int order)
{
    if (is_statistic(address))
        return rbx_value_at(address, size);
    return rbx_atomic_load(rbx_atomic_for(address, size, order, RBX_IN_LOAD));
}

OUT_OF_LINE void store(volatile void *address, size_t size, __uint128_t value, int order)
{
    if (is_statistic(address))
        rbx_set_value_at(address, size, value);
    else
        rbx_atomic_store(rbx_atomic_for(address, size, order, RBX_IN_STORE), value);
}

OUT_OF_LINE __uint128_t update(volatile void *address, size_t size, enum rbx_operator operator,
                               __uint128_t operand, int order)
{
    return rbx_atomic_update(rbx_atomic_for(address, size, order, RBX_IN_UPDATE), operator,
                             operand);
}

OUT_OF_LINE __uint128_t swap_value(volatile void *address, size_t size, __uint128_t expected,
                                   __uint128_t desired, int order, int failure_order)
{
    struct rbx_atomic at = rbx_atomic_for(address, size, order, RBX_IN_SWAP);
    return rbx_atomic_swap(
        at,
        &(struct rbx_swap){expected, desired, failure_order_for(at, failure_order), false, false});
}

__attribute__((noinline)) bool rbx_compare_exchange(volatile void *address, size_t size,
                                                    void *expected, __uint128_t desired, int order,
                                                    int failure_order, bool weak)
{
    struct rbx_atomic at = rbx_atomic_for(address, size, order, RBX_IN_SWAP);
    rbx_plain_load(expected, size);
    struct rbx_swap swap = {rbx_value_at(expected, size), desired,
                            failure_order_for(at, failure_order), weak, false};
    rbx_settle();
    __uint128_t old = rbx_atomic_swap(at, &swap);
    if (!swap.succeeded) {
        rbx_plain_store(expected, size);
        rbx_set_value_at(expected, size, old);
    }
    return swap.succeeded;
}

#define UPDATE(bits, name, operator)                                                               \
    word##bits __tsan_atomic##bits##_##name(volatile word##bits *address, word##bits operand,      \
                                            int order)                                             \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return (word##bits)update(address, sizeof operand, operator, operand, order);              \
    }

#define COMPARE_EXCHANGE(bits, name, weak)                                                         \
    int __tsan_atomic##bits##_##name(volatile word##bits *address, word##bits *expected,           \
                                     word##bits desired, int order, int failure_order)             \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return rbx_compare_exchange(address, sizeof desired, expected, desired, order,             \
                                    failure_order, weak);                                          \
    }

#define ATOMIC_ACCESSES(bits, type)                                                                \
    typedef type word##bits;                                                                       \
    word##bits __tsan_atomic##bits##_load(const volatile word##bits *address, int order)           \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return (word##bits)load(address, sizeof *address, order);                                  \
    }                                                                                              \
    void __tsan_atomic##bits##_store(volatile word##bits *address, word##bits value, int order)    \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        store(address, sizeof value, value, order);                                                \
    }                                                                                              \
    word##bits __tsan_atomic##bits##_compare_exchange_val(volatile word##bits *address,            \
                                                          word##bits expected, word##bits desired, \
                                                          int order, int failure_order)            \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        return (word##bits)swap_value(address, sizeof desired, expected, desired, order,           \
                                      failure_order);                                              \
    }                                                                                              \
    COMPARE_EXCHANGE(bits, compare_exchange_strong, false)                                         \
    COMPARE_EXCHANGE(bits, compare_exchange_weak, true)                                            \
    UPDATE(bits, exchange, RBX_EXCHANGE)                                                           \
    UPDATE(bits, fetch_add, RBX_ADD)                                                               \
    UPDATE(bits, fetch_sub, RBX_SUB)                                                               \
    UPDATE(bits, fetch_and, RBX_AND)                                                               \
    UPDATE(bits, fetch_or, RBX_OR)                                                                 \
    UPDATE(bits, fetch_xor, RBX_XOR)                                                               \
    UPDATE(bits, fetch_nand, RBX_NAND)

ATOMIC_ACCESSES(8, uint8_t)
ATOMIC_ACCESSES(16, uint16_t)
ATOMIC_ACCESSES(32, uint32_t)
ATOMIC_ACCESSES(64, uint64_t)
ATOMIC_ACCESSES(128, __uint128_t)

void __tsan_atomic_thread_fence(int order)
{
    RBX_HOOK;
    enum rbx_order played = rbx_order_for(order, RBX_IN_FENCE);
    rbx_trace_fence("fences", rbx_acquires(played), rbx_releases(played));
    rbx_fence(played);
}

/* The tested code keeps frame pointers, so the first word of our frame is its own. */
void __tsan_func_entry(void *caller)
{
    struct rbx_calls *calls = &rbx_calls[rbx_self()];
    rbx_enter(__builtin_return_address(0));
    struct rbx_call *call = &calls->calls[calls->depth++ % RBX_CALL_DEPTH];
    call->from = caller;
    call->inside = calls->latest;
    call->frame = *(void **)__builtin_frame_address(0);
    RBX_IF_CHECKING(rbx_frame_begins());
}

void __tsan_func_exit(void)
{
    struct rbx_calls *calls = &rbx_calls[rbx_self()];
    rbx_enter(calls->depth ? calls->calls[(calls->depth - 1) % RBX_CALL_DEPTH].from : NULL);
    RBX_IF_CHECKING(
        rbx_frame_returns(*(void **)__builtin_frame_address(0), __builtin_return_address(0)));
    calls->depth -= calls->depth > 0;
    rbx_leave(NULL);
}

/* These tell ThreadSanitizer of orderings that it cannot see. We go by what the code does. */
#define IGNORED(name)                                                                              \
    void name(void)                                                                                \
    {                                                                                              \
    }

IGNORED(__tsan_init)
IGNORED(__tsan_acquire)
IGNORED(__tsan_release)
IGNORED(__tsan_atomic_signal_fence)
IGNORED(__tsan_mutex_create)
IGNORED(__tsan_mutex_destroy)
IGNORED(__tsan_mutex_pre_lock)
IGNORED(__tsan_mutex_post_lock)
IGNORED(__tsan_mutex_pre_unlock)
IGNORED(__tsan_mutex_post_unlock)
IGNORED(__tsan_mutex_pre_signal)
IGNORED(__tsan_mutex_post_signal)
IGNORED(__tsan_ignore_thread_begin)
IGNORED(__tsan_ignore_thread_end)
IGNORED(AnnotateHappensBefore)
IGNORED(AnnotateHappensAfter)
IGNORED(AnnotateBenignRaceSized)
IGNORED(AnnotateIgnoreReadsBegin)
IGNORED(AnnotateIgnoreReadsEnd)
IGNORED(AnnotateIgnoreWritesBegin)
IGNORED(AnnotateIgnoreWritesEnd)
