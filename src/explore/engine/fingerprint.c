#include "explore/engine/fingerprint.h"

#include <string.h>

#include "sync/random.h"

enum { WIPED_BYTES = 1536 };

bool rbx_wiping;

__attribute__((noinline)) void rbx_wipe_stack(void)
{
    char below[WIPED_BYTES];
    explicit_bzero(below, sizeof below);
}

__attribute__((noinline)) void rbx_mark_stack(void)
{
    rbx_calls[rbx_self()].stack = __builtin_dwarf_cfa();
}

uint64_t rbx_fingerprint(void)
{
    struct rbx_span stack = rbx_stack_above(rbx_self(), rbx_calls[rbx_self()].stack);
    uint64_t print = (uintptr_t)rbx_calls[rbx_self()].latest;
    for (size_t at = 0; at + sizeof print <= stack.size; at += sizeof print) {
        uint64_t word;
        memcpy(&word, stack.start + at, sizeof word);
        print = (print ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        print ^= print >> 29;
    }
    return rb_mix(print);
}
