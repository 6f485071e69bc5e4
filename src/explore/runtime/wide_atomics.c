/* Stand-ins for libatomic, which the compiler calls for an atomic object that is too wide or of an
 * odd size. Sixteen aligned bytes are one variable to the model. Anything else is done under a
 * lock, as libatomic does it. */
#include "explore/runtime/hook.h"
#include "explore/runtime/instrumentation.h"

static bool is_word(size_t size, const void *object)
{
    return size <= sizeof(__uint128_t) && !(size & (size - 1)) && (uintptr_t)object % size == 0;
}

/* Copies the object to `old`, then `desired` to the object; either may be NULL. If there is an
 * `expected`, it writes only if the two are equal, and returns whether they were. */
static bool under_lock(size_t size, void *object, void *old, const void *desired,
                       const void *expected)
{
    rbx_step(object, RBX_USES);
    rbx_fence(RBX_SEQ_CST);
    rbx_acquire_on(object);
    bool writes = desired && !(expected && memcmp(object, expected, size) != 0);
    rbx_check_access(object, size, writes ? RBX_WRITE : 0);
    for (size_t i = 0; i < size; i++) {
        char byte = ((char *)object)[i];
        if (writes)
            ((char *)object)[i] = ((const char *)desired)[i];
        if (old)
            ((char *)old)[i] = byte;
    }
    if (writes)
        rbx_effect();
    rbx_release_on(object);
    rbx_fence(RBX_SEQ_CST);
    return writes;
}

__uint128_t standin___atomic_load_16(void *object, int order)
{
    RBX_HOOK;
    return rbx_atomic_load(rbx_atomic_for(object, 16, order, RBX_IN_LOAD));
}

void standin___atomic_store_16(void *object, __uint128_t value, int order)
{
    RBX_HOOK;
    rbx_atomic_store(rbx_atomic_for(object, 16, order, RBX_IN_STORE), value);
}

__uint128_t standin___atomic_exchange_16(void *object, __uint128_t value, int order)
{
    RBX_HOOK;
    return rbx_atomic_update(rbx_atomic_for(object, 16, order, RBX_IN_UPDATE), RBX_EXCHANGE, value);
}

__uint128_t standin___atomic_fetch_add_16(void *object, __uint128_t value, int order)
{
    RBX_HOOK;
    return rbx_atomic_update(rbx_atomic_for(object, 16, order, RBX_IN_UPDATE), RBX_ADD, value);
}

bool standin___atomic_compare_exchange_16(void *object, void *expected, __uint128_t desired,
                                          int order, int failure_order)
{
    RBX_HOOK;
    return rbx_compare_exchange(object, 16, expected, desired, order, failure_order, false);
}

void standin___atomic_load(size_t size, void *object, void *result, int order)
{
    RBX_HOOK;
    if (is_word(size, object))
        rbx_set_value_at(result, size,
                         rbx_atomic_load(rbx_atomic_for(object, size, order, RBX_IN_LOAD)));
    else
        under_lock(size, object, result, NULL, NULL);
}

void standin___atomic_store(size_t size, void *object, void *value, int order)
{
    RBX_HOOK;
    if (is_word(size, object))
        rbx_atomic_store(rbx_atomic_for(object, size, order, RBX_IN_STORE),
                         rbx_value_at(value, size));
    else
        under_lock(size, object, NULL, value, NULL);
}

void standin___atomic_exchange(size_t size, void *object, void *value, void *result, int order)
{
    RBX_HOOK;
    if (is_word(size, object))
        rbx_set_value_at(result, size,
                         rbx_atomic_update(rbx_atomic_for(object, size, order, RBX_IN_UPDATE),
                                           RBX_EXCHANGE, rbx_value_at(value, size)));
    else
        under_lock(size, object, result, value, NULL);
}

bool standin___atomic_compare_exchange(size_t size, void *object, void *expected, void *desired,
                                       int order, int failure_order)
{
    RBX_HOOK;
    if (is_word(size, object))
        return rbx_compare_exchange(object, size, expected, rbx_value_at(desired, size), order,
                                    failure_order, false);
    return under_lock(size, object, expected, desired, expected);
}
