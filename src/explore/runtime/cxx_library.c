/* The few functions of the C++ libraries that synchronise by atomics in their compiled part, which
 * we cannot see. Each runs as it is, and we allow for the most that it may have done. That can hide
 * a race in one schedule, but invents none. */
#include <dlfcn.h>

#include "explore/runtime/hook.h"

/* Room for any of their arguments and results, which are all passed in registers. */
struct words {
    long of[2];
};

typedef struct words function(long, long, long);

enum effect {
    SEES,   /* it may act on the newest value of anything, or count on others to */
    WAITS,  /* and it may acquire what its first argument points to */
    ORDERS, /* it may acquire and release anything */
};

static void allow_for(enum effect effect)
{
    rbx_reveal_everything();
    if (effect == ORDERS)
        rbx_catch_up();
}

static struct words call(function **real, const char *name, enum effect effect, long a, long b,
                         long c)
{
    if (!*real)
        *real = (function *)dlsym(RTLD_DEFAULT, name);
    if (!rbx_alone)
        rbx_result.gap = "the C++ library synchronises in code that was compiled without us";
    rbx_step(NULL, RBX_FENCES_ALL);
    allow_for(effect);
    struct words result = (*real)(a, b, c);
    allow_for(effect);
    if (effect == WAITS)
        rbx_acquire_on((const void *)a);
    return result;
}

#define STANDIN(effect, name)                                                                      \
    struct words standin_##name(long a, long b, long c)                                            \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        static function *real;                                                                     \
        return call(&real, #name, effect, a, b, c);                                                \
    }

/* clang-format off */
/* libstdc++ from GCC 16: waiting on an atomic. */
STANDIN(SEES, _ZNSt8__detail11__wait_args19_M_setup_proxy_waitEPKv)
STANDIN(WAITS, _ZNSt8__detail11__wait_implEPKvRNS_16__wait_args_baseE)
STANDIN(WAITS, _ZNSt8__detail17__wait_until_implEPKvRNS_16__wait_args_baseERKNSt6chrono8durationIlSt5ratioILl1ELl1000000000EEEE)
STANDIN(SEES, _ZNSt8__detail13__notify_implEPKvbRKNS_16__wait_args_baseE)

/* libc++: the same, then the weak count of a shared pointer, and std::barrier. */
STANDIN(SEES, _ZNSt3__123__libcpp_atomic_monitorEPVKv)
STANDIN(SEES, _ZNSt3__123__libcpp_atomic_monitorEPVKNS_17__cxx_atomic_implIiNS_22__cxx_atomic_base_implIiEEEE)
STANDIN(ORDERS, _ZNSt3__119__shared_weak_count14__release_weakEv)
STANDIN(ORDERS, _ZNSt3__119__shared_weak_count4lockEv)
STANDIN(ORDERS, _ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh)
/* clang-format on */
