#include "explore/engine/fingerprint.h"

#include <string.h>

#include "sync/random.h"

enum { WIPED_BYTES = 1536 };

bool rbx_wiping;

/* At an instruction of inline assembly every register counts, even those that a call may change. */
static inline void wipe_scratch_registers(void)
{
#if defined(__x86_64__)
    __asm__ volatile(".irp name, eax,ecx,edx,esi,edi,r8d,r9d,r10d,r11d\n"
                     "xor %%\\name, %%\\name\n"
                     ".endr\n"
                     ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n"
                     "xorps %%xmm\\n, %%xmm\\n\n"
                     ".endr"
                     :
                     :
                     : "rax", "rcx", "rdx", "rsi", "rdi", "r8", "r9", "r10", "r11", "xmm0", "xmm1",
                       "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8", "xmm9", "xmm10",
                       "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "cc");
#endif
}

__attribute__((noinline)) void rbx_wipe_stack(void)
{
    char below[WIPED_BYTES];
    explicit_bzero(below, sizeof below);
    wipe_scratch_registers();
}

__attribute__((noinline)) void rbx_mark_stack(const void *floor)
{
    struct rbx_calls *calls = &rbx_calls[rbx_self()];
    calls->stack = calls->marked = __builtin_dwarf_cfa();
    calls->floor = floor;
}

uint64_t rbx_fingerprint_of(struct rbx_span stack)
{
    uint64_t print = (uintptr_t)rbx_calls[rbx_self()].latest;
    for (size_t at = 0; at + sizeof print <= stack.size; at += sizeof print) {
        uint64_t word;
        memcpy(&word, stack.start + at, sizeof word);
        print = (print ^ word) * UINT64_C(0x9e3779b97f4a7c15);
        print ^= print >> 29;
    }
    return rb_mix(print);
}

uint64_t rbx_fingerprint(void)
{
    return rbx_fingerprint_of(rbx_stack_above(rbx_self(), rbx_calls[rbx_self()].stack));
}
