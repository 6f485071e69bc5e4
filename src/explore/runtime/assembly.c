#include "explore/runtime/assembly.h"

#include "explore/engine/trace.h"
#include "explore/runtime/hook.h"

enum { ALIGNMENT = 16 }; /* the model keeps no variable that crosses a multiple of this */

uint64_t standin_rb_now_ns(void);

static _Noreturn void refuse(const struct rbx_instruction *instruction)
{
    if (!instruction->name)
        rbx_unsupported(
            "uses inline assembly, or an intrinsic, that the explorer cannot follow, as "
            "it was built without Zydis");
    /* See refuse() in compile/x86.awk. */
    if (!strcmp(instruction->name, "ud2"))
        rbx_unsupported("uses inline assembly that jumps over a prefix, or by a number of bytes");
    rbx_unsupported("uses inline assembly, or an intrinsic, that the explorer does not model: %s",
                    instruction->name);
}

/* Other threads may run between the two, but the instruction must still find what was loaded. */
static void load_and_store(void *address, size_t size)
{
    rbx_instruction_read((struct rbx_atomic){address, size, RBX_ACQUIRE, false});
    __uint128_t loaded = rbx_value_at(address, size);
    rbx_settle();
    rbx_instruction_write((struct rbx_atomic){address, size, RBX_RELEASE, false});
    rbx_set_value_at(address, size, loaded);
}

static void access_unaligned(const struct rbx_instruction *instruction)
{
    if (instruction->kind == RBX_LOAD_INSTRUCTION)
        rbx_plain_read(instruction->address, instruction->size);
    else if (instruction->kind == RBX_STORE_INSTRUCTION)
        rbx_plain_write(instruction->address, instruction->size);
    else
        rbx_unsupported("uses inline assembly to update a variable that is not aligned");
}

/* A swap's result is put back in memory at the next hook. By then a place on the thread's own stack
 * may serve a variable whose stores are not reported. So there a swap is taken as any update is. */
static void access_memory(const struct rbx_instruction *instruction)
{
    void *address = instruction->address;
    size_t size = instruction->size;
    bool is_own = rbx_stack_owner(address) == rbx_self();
    struct rbx_atomic locked = {address, size, RBX_SEQ_CST, true};
    if ((uintptr_t)address % ALIGNMENT + size > ALIGNMENT)
        access_unaligned(instruction);
    else if (instruction->kind == RBX_LOAD_INSTRUCTION)
        rbx_instruction_read((struct rbx_atomic){address, size, RBX_ACQUIRE, false});
    else if (instruction->kind == RBX_STORE_INSTRUCTION)
        rbx_instruction_write((struct rbx_atomic){address, size, RBX_RELEASE, false});
    else if (instruction->kind == RBX_LOAD_AND_STORE_INSTRUCTION)
        load_and_store(address, size);
    else if (instruction->kind == RBX_LOCKED_SWAP_INSTRUCTION && !is_own)
        rbx_instruction_swap(locked, instruction->expected, instruction->desired);
    else
        rbx_instruction_update(locked);
}

/* The instruction is skipped. The counter ticks once a simulated nanosecond, and every thread is on
 * core 0. */
static void read_counter(struct rbx_registers *registers, const struct rbx_instruction *instruction)
{
    uint64_t now = standin_rb_now_ns();
    rbx_calls[rbx_self()].latest = registers->next;
    registers->general[RBX_RAX] = (uint32_t)now;
    registers->general[RBX_RDX] = now >> 32;
    if (instruction->kind == RBX_CLOCK_AND_CORE_INSTRUCTION)
        registers->general[RBX_RCX] = 0;
    registers->next += instruction->length;
}

static __attribute__((noinline)) void take_step(struct rbx_registers *registers)
{
    struct rbx_instruction instruction;
    rbx_decode(registers, &instruction);
    switch (instruction.kind) {
    case RBX_UNKNOWN_INSTRUCTION:
        refuse(&instruction);
    case RBX_LOCAL_INSTRUCTION:
        break;
    case RBX_FULL_FENCE_INSTRUCTION:
    case RBX_LIGHT_FENCE_INSTRUCTION:
        rbx_trace_fence("fences", true, true);
        rbx_fence(instruction.kind == RBX_FULL_FENCE_INSTRUCTION ? RBX_SEQ_CST : RBX_ACQ_REL);
        break;
    case RBX_CLOCK_INSTRUCTION:
    case RBX_CLOCK_AND_CORE_INSTRUCTION:
        read_counter(registers, &instruction);
        break;
    default:
        access_memory(&instruction);
    }
}

/* This is RBX_HOOK, for a caller whose registers the trap has put on the stack already. */
void rbx_before_instruction(struct rbx_registers *registers)
{
    rbx_calls[rbx_self()].stack = registers;
    rbx_enter(registers->next);
    take_step(registers);
    rbx_leave(NULL);
}

/* See compile/clobbers.awk. */
void rbx_before_assembly(void)
{
    RBX_HOOK;
}
