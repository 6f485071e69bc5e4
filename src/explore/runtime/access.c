/* The code under test is compiled with -fsanitize=thread, which makes it call these functions for
 * every access to memory. It is linked against them instead of against ThreadSanitizer. Only one
 * fiber runs at a time, so an atomic operation here is a plain one, and every order is seq_cst. */
#include "explore/runtime/access.h"

#include <inttypes.h>

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/runtime/heap.h"

static const struct rb_domain *counted_domain;

void rbx_ignore_counters(const struct rb_domain *domain)
{
    counted_domain = domain;
}

static bool is_counter(const volatile void *address)
{
    if (!counted_domain)
        return false;
    size_t offset = (uintptr_t)address - (uintptr_t)counted_domain->records;
    return offset < counted_domain->record_size * counted_domain->config.threads &&
           offset % counted_domain->record_size < offsetof(struct rb_thread, attached);
}

static void check_live(const volatile void *address, const char *verb)
{
    const struct rbx_block *block = rbx_block_at(address);
    if (!block || !block->freed)
        return;
    rbx_trace(RBX_NOTABLE, "%s %s, which is FREED", verb, rbx_block_name(block));
    rbx_found(RBX_USE_AFTER_FREE, "a thread %s %s after it was freed", verb, rbx_block_name(block));
}

void rbx_synchronise(void *caller, const volatile void *address, const char *verb)
{
    rbx_trace_at(caller);
    if (is_counter(address))
        return;
    rbx_step();
    check_live(address, verb);
}

void rbx_touch(void *caller, const volatile void *address, bool write)
{
    const struct rbx_block *block = rbx_block_at(address);
    const char *verb = write ? "writes" : "reads";
    rbx_trace_at(caller);
    if (block && block->use != RBX_SCHEME) {
        rbx_synchronise(caller, address, verb);
        rbx_trace(RBX_ROUTINE, "%s %s", verb, rbx_block_name(block));
    } else {
        rbx_tick();
        check_live(address, verb);
    }
}

/* A link may carry a mark below the address, and a tally above it. Narrower words are mostly locks,
 * so a short trace shows only writes that are `wide`. */
static void trace_atomic(const char *verb, const volatile void *address, uint64_t value, bool wide)
{
    if (!rbx_tracing || is_counter(address))
        return;
    const struct rbx_block *block = rbx_block_at(address);
    const struct rbx_block *target = rbx_block_at((void *)(uintptr_t)(value << 16 >> 16));
    bool shared_write = wide && (!block || block->use != RBX_SCHEME);
    if (target)
        rbx_trace_add(shared_write ? RBX_NOTABLE : RBX_ROUTINE, "%s %s -> %s%s", verb,
                      rbx_block_name(block), rbx_block_name(target), value & 1 ? ", marked" : "");
    else
        rbx_trace_add(shared_write && block && block->use != RBX_NODE ? RBX_NOTABLE : RBX_ROUTINE,
                      value >> 20 ? "%s %s = %#" PRIx64 : "%s %s = %" PRIu64, verb,
                      rbx_block_name(block), value);
}

#define PLAIN_ACCESS(name, write)                                                                  \
    void name(void *address)                                                                       \
    {                                                                                              \
        rbx_touch(RBX_CALLER, address, write);                                                     \
    }

#define PLAIN_ACCESSES(bytes)                                                                      \
    PLAIN_ACCESS(__tsan_read##bytes, false)                                                        \
    PLAIN_ACCESS(__tsan_write##bytes, true)                                                        \
    PLAIN_ACCESS(__tsan_unaligned_read##bytes, false)                                              \
    PLAIN_ACCESS(__tsan_unaligned_write##bytes, true)

PLAIN_ACCESSES(1)
PLAIN_ACCESSES(2)
PLAIN_ACCESSES(4)
PLAIN_ACCESSES(8)
PLAIN_ACCESSES(16)
PLAIN_ACCESSES(_range) /* Their second argument, a size, is not needed. */

/* The memory orders follow the arguments named here, and are not needed either. */
#define UPDATE(bits, name, verb, result)                                                           \
    word##bits __tsan_atomic##bits##_##name(volatile word##bits *address, word##bits operand)      \
    {                                                                                              \
        rbx_synchronise(RBX_CALLER, address, verb);                                                \
        word##bits old = *address;                                                                 \
        *address = (word##bits)(result);                                                           \
        trace_atomic(verb, address, (uint64_t)*address, (bits) >= 64);                             \
        return old;                                                                                \
    }

#define COMPARE_EXCHANGE(bits, name)                                                               \
    int __tsan_atomic##bits##_##name(volatile word##bits *address, word##bits *expected,           \
                                     word##bits desired)                                           \
    {                                                                                              \
        word##bits hoped = *expected;                                                              \
        *expected = swap##bits(RBX_CALLER, address, hoped, desired);                               \
        return *expected == hoped;                                                                 \
    }

#define ATOMIC_ACCESSES(bits, type)                                                                \
    typedef type word##bits;                                                                       \
    word##bits __tsan_atomic##bits##_load(const volatile word##bits *address)                      \
    {                                                                                              \
        rbx_synchronise(RBX_CALLER, address, "reads");                                             \
        trace_atomic("reads", address, (uint64_t)*address, false);                                 \
        return *address;                                                                           \
    }                                                                                              \
    static word##bits swap##bits(void *caller, volatile word##bits *address, word##bits expected,  \
                                 word##bits desired)                                               \
    {                                                                                              \
        rbx_synchronise(caller, address, "tries to swap");                                         \
        word##bits old = *address;                                                                 \
        *address = old == expected ? desired : old;                                                \
        trace_atomic(old == expected ? "swaps" : "fails to swap", address, (uint64_t)*address,     \
                     (bits) >= 64);                                                                \
        return old;                                                                                \
    }                                                                                              \
    word##bits __tsan_atomic##bits##_compare_exchange_val(volatile word##bits *address,            \
                                                          word##bits expected, word##bits desired) \
    {                                                                                              \
        return swap##bits(RBX_CALLER, address, expected, desired);                                 \
    }                                                                                              \
    COMPARE_EXCHANGE(bits, compare_exchange_strong)                                                \
    COMPARE_EXCHANGE(bits, compare_exchange_weak)                                                  \
    UPDATE(bits, store, "sets", operand)                                                           \
    UPDATE(bits, exchange, "sets", operand)                                                        \
    UPDATE(bits, fetch_add, "adds to", old + operand)                                              \
    UPDATE(bits, fetch_sub, "takes from", old - operand)                                           \
    UPDATE(bits, fetch_and, "masks", (old & operand))                                              \
    UPDATE(bits, fetch_or, "sets bits of", old | operand)                                          \
    UPDATE(bits, fetch_xor, "flips bits of", old ^ operand)                                        \
    UPDATE(bits, fetch_nand, "masks", ~(old & operand))

ATOMIC_ACCESSES(8, uint8_t)
ATOMIC_ACCESSES(16, uint16_t)
ATOMIC_ACCESSES(32, uint32_t)
ATOMIC_ACCESSES(64, uint64_t)
ATOMIC_ACCESSES(128, __uint128_t)

void __tsan_func_entry(void *caller)
{
    rbx_trace_enter(caller);
}

void __tsan_func_exit(void)
{
    rbx_trace_exit();
}

#define IGNORED(name)                                                                              \
    void name(void)                                                                                \
    {                                                                                              \
    }

IGNORED(__tsan_init)
IGNORED(__tsan_acquire)
IGNORED(__tsan_release)
IGNORED(__tsan_atomic_thread_fence)
IGNORED(__tsan_atomic_signal_fence)
