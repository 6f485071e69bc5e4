/* The few functions of the C++ libraries that synchronise by atomics in their compiled part, which
 * we cannot see. We do not guess what they do. Each runs as it is, and its caller is taken to come
 * after all that other threads have done. That can hide a race in one schedule, but invents none.
 */
#include <dlfcn.h>

#include "explore/runtime/hook.h"

/* Room for any of their arguments and results, which are all passed in registers. */
struct words {
    long of[2];
};

typedef struct words function(long, long, long);

static struct words call(function **real, const char *name, long a, long b, long c)
{
    if (!*real)
        *real = (function *)dlsym(RTLD_DEFAULT, name);
    if (!rbx_alone)
        rbx_result.gap = "the C++ library synchronises in code that was compiled without us";
    rbx_step(NULL, RBX_FENCES_ALL);
    rbx_catch_up();
    struct words result = (*real)(a, b, c);
    rbx_catch_up();
    return result;
}

#define SYNCHRONISES(name)                                                                         \
    struct words standin_##name(long a, long b, long c)                                            \
    {                                                                                              \
        RBX_HOOK;                                                                                  \
        static function *real;                                                                     \
        return call(&real, #name, a, b, c);                                                        \
    }

/* libstdc++ from GCC 16: waiting on an atomic. */
SYNCHRONISES(_ZNSt8__detail11__wait_args19_M_setup_proxy_waitEPKv)
SYNCHRONISES(_ZNSt8__detail11__wait_implEPKvRNS_16__wait_args_baseE)
SYNCHRONISES(
    _ZNSt8__detail17__wait_until_implEPKvRNS_16__wait_args_baseERKNSt6chrono8durationIlSt5ratioILl1ELl1000000000EEEE)

/* libc++: the same, then the weak count of a shared pointer, and std::barrier. */
SYNCHRONISES(_ZNSt3__123__libcpp_atomic_monitorEPVKv)
SYNCHRONISES(
    _ZNSt3__123__libcpp_atomic_monitorEPVKNS_17__cxx_atomic_implIiNS_22__cxx_atomic_base_implIiEEEE)
SYNCHRONISES(_ZNSt3__119__shared_weak_count14__release_weakEv)
SYNCHRONISES(_ZNSt3__119__shared_weak_count4lockEv)
SYNCHRONISES(_ZNSt3__131__arrive_barrier_algorithm_baseEPNS_24__barrier_algorithm_baseEh)
