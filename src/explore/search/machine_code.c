#include "explore/search/machine_code.h"

#include <Zydis/Zydis.h>
#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>

#include "explore/modules/modules.h"
#include "sync/fail.h"

enum { MOST_OPERATIONS = 20000, LONGEST_PROLOGUE = 24 };

/* rbx and r12 to r15, which a call keeps. */
#define KEPT_REGISTERS 0xf008U

struct instruction {
    const uint8_t *code;
    ZydisDecodedInstruction about;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
};

static bool decode(const uint8_t *code, struct instruction *instruction)
{
    ZydisDecoder decoder;
    instruction->code = code;
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    return rbx_module_at(code) &&
           ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, code, ZYDIS_MAX_INSTRUCTION_LENGTH,
                                               &instruction->about, instruction->operands));
}

static ZydisRegister whole(ZydisRegister name)
{
    return ZydisRegisterGetLargestEnclosing(ZYDIS_MACHINE_MODE_LONG_64, name);
}

static uint16_t bit_of(ZydisRegister name)
{
    unsigned number = (unsigned)whole(name) - ZYDIS_REGISTER_RAX;
    return number < RBX_REGISTERS ? (uint16_t)(1U << number) : 0;
}

static bool is_on(const struct instruction *instruction, ZydisMnemonic name, ZydisRegister first)
{
    return instruction->about.mnemonic == name &&
           instruction->operands->type == ZYDIS_OPERAND_TYPE_REGISTER &&
           instruction->operands->reg.value == first;
}

/* Our calls go through a table of addresses that is filled when the program is loaded. */
static const uint8_t *target_of(const struct instruction *instruction)
{
    const ZydisDecodedOperand *operand = instruction->operands;
    bool is_in_table = operand->type == ZYDIS_OPERAND_TYPE_MEMORY &&
                       operand->mem.base == ZYDIS_REGISTER_RIP &&
                       instruction->about.mnemonic == ZYDIS_MNEMONIC_CALL;
    ZyanU64 address;
    if ((!is_in_table && operand->type != ZYDIS_OPERAND_TYPE_IMMEDIATE) ||
        !ZYAN_SUCCESS(ZydisCalcAbsoluteAddress(&instruction->about, operand,
                                               (uintptr_t)instruction->code, &address)))
        return NULL;
    return is_in_table ? *(const uint8_t **)address : (const uint8_t *)address;
}

/* Of a function of the explorer's; or "". */
static const char *hook_name(const uint8_t *code)
{
    static struct {
        const uint8_t *code;
        const char *name;
    } known[64]; /* as dladdr() is slow */
    const struct rbx_module *module = code ? rbx_module_at(code) : NULL;
    size_t slot = (uintptr_t)code / 16 % RB_LENGTH(known);
    Dl_info about;
    if (!module || module->kind != RBX_OUR_MODULE)
        return "";
    if (known[slot].code != code)
        known[slot].name = dladdr(code, &about) && about.dli_sname ? about.dli_sname : "";
    known[slot].code = code;
    return known[slot].name;
}

static bool starts_with(const char *name, const char *start)
{
    return !strncmp(name, start, strlen(start));
}

/* Follows an address from register to register, up to the next call. Returns whether that is all
 * that happens to it, and the call is to a hook, which does not keep it. A swap reads there. */
static bool is_only_for_a_hook(const struct instruction *lea, unsigned *bytes_read)
{
    struct instruction next = *lea;
    unsigned holders = bit_of(lea->operands->reg.value);
    while (decode(next.code + next.about.length, &next) &&
           next.about.mnemonic == ZYDIS_MNEMONIC_MOV && !(holders & KEPT_REGISTERS)) {
        const ZydisDecodedOperand *to = next.operands, *from = to + 1;
        if (to->type != ZYDIS_OPERAND_TYPE_REGISTER || to->size < 32 ||
            (from->type == ZYDIS_OPERAND_TYPE_MEMORY &&
             holders & (bit_of(from->mem.base) | bit_of(from->mem.index))))
            return false;
        bool copies =
            from->type == ZYDIS_OPERAND_TYPE_REGISTER && holders & bit_of(from->reg.value);
        holders = copies ? holders | bit_of(to->reg.value) : holders & ~bit_of(to->reg.value);
    }
    if (next.about.mnemonic != ZYDIS_MNEMONIC_CALL || holders & KEPT_REGISTERS)
        return false;
    const char *hook = hook_name(target_of(&next));
    if (starts_with(hook, "__tsan_read") || starts_with(hook, "__tsan_write"))
        return true;
    if (!starts_with(hook, "__tsan_atomic") || !strstr(hook, "exchange_") || strstr(hook, "_val"))
        return false;
    *bytes_read = (unsigned)strtoul(hook + strlen("__tsan_atomic"), NULL, 10) / 8;
    return !(holders & (bit_of(ZYDIS_REGISTER_RDI) | bit_of(ZYDIS_REGISTER_RDX)));
}

static void take_memory(const struct instruction *instruction, const ZydisDecodedOperand *operand,
                        struct rbx_operation *operation, struct rbx_function *function)
{
    ZydisDecodedOperandMem memory = operand->mem;
    operation->reads.registers |= bit_of(memory.base) | bit_of(memory.index);
    function->uses_stack_pointer |= memory.base == ZYDIS_REGISTER_RSP &&
                                    (operand->visibility == ZYDIS_OPERAND_VISIBILITY_EXPLICIT ||
                                     instruction->about.mnemonic == ZYDIS_MNEMONIC_PUSH);
    function->hides_its_frame |= whole(memory.index) == ZYDIS_REGISTER_RBP;
    if (whole(memory.base) != ZYDIS_REGISTER_RBP)
        return;
    int below = (int)-memory.disp.value;
    function->hides_its_frame |= memory.index != ZYDIS_REGISTER_NONE;
    if (memory.type == ZYDIS_MEMOP_TYPE_AGEN) {
        unsigned bytes_read = 0;
        if (!is_on(instruction, ZYDIS_MNEMONIC_LEA, ZYDIS_REGISTER_RSP) &&
            !is_only_for_a_hook(instruction, &bytes_read))
            operation->pointer = below ? below : 1;
        rbx_add_bytes(&operation->reads, below, bytes_read);
        return;
    }
    bool is_replaced = operand->actions == ZYDIS_OPERAND_ACTION_WRITE;
    rbx_add_bytes(is_replaced ? &operation->overwrites : &operation->reads, below,
                  operand->size / 8);
}

static void take_register(const struct instruction *instruction, const ZydisDecodedOperand *operand,
                          struct rbx_operation *operation, struct rbx_function *function)
{
    bool is_replaced = operand->actions == ZYDIS_OPERAND_ACTION_WRITE && operand->size >= 32;
    (is_replaced ? &operation->overwrites : &operation->reads)->registers |=
        bit_of(operand->reg.value);
    function->uses_stack_pointer |= operand->reg.value == ZYDIS_REGISTER_RSP &&
                                    operand > instruction->operands &&
                                    operand->visibility == ZYDIS_OPERAND_VISIBILITY_EXPLICIT;
    function->hides_its_frame |= whole(operand->reg.value) == ZYDIS_REGISTER_RBP &&
                                 instruction->about.mnemonic != ZYDIS_MNEMONIC_LEAVE &&
                                 instruction->about.mnemonic != ZYDIS_MNEMONIC_POP &&
                                 !is_on(instruction, ZYDIS_MNEMONIC_MOV, ZYDIS_REGISTER_RSP);
}

static struct rbx_operation describe(const struct instruction *instruction,
                                     struct rbx_function *function)
{
    ZydisMnemonic name = instruction->about.mnemonic;
    ZydisInstructionCategory kind = instruction->about.meta.category;
    struct rbx_operation operation = {
        .code = instruction->code,
        .next = instruction->code + instruction->about.length,
        .is_call = kind == ZYDIS_CATEGORY_CALL,
        .is_padding = name == ZYDIS_MNEMONIC_NOP || name == ZYDIS_MNEMONIC_INT3,
        .goes_on = kind != ZYDIS_CATEGORY_RET && kind != ZYDIS_CATEGORY_UNCOND_BR};
    for (unsigned i = 0; i < instruction->about.operand_count && !operation.is_padding; i++) {
        const ZydisDecodedOperand *operand = &instruction->operands[i];
        if (operand->type == ZYDIS_OPERAND_TYPE_MEMORY)
            take_memory(instruction, operand, &operation, function);
        else if (operand->type == ZYDIS_OPERAND_TYPE_REGISTER)
            take_register(instruction, operand, &operation, function);
    }
    function->kept_registers |=
        (operation.reads.registers | operation.overwrites.registers) & KEPT_REGISTERS;
    bool jumps = kind == ZYDIS_CATEGORY_COND_BR || kind == ZYDIS_CATEGORY_UNCOND_BR;
    if (jumps || operation.is_call)
        operation.target = target_of(instruction);
    operation.jumps = jumps;
    if (kind == ZYDIS_CATEGORY_RET)
        operation.reads.registers |= KEPT_REGISTERS | 1U << RBX_RESULT_REGISTER;
    if (operation.is_call) {
        const char *hook = hook_name(operation.target);
        operation.overwrites.registers |= 1U << RBX_RESULT_REGISTER;
        operation.calls_an_access =
            starts_with(hook, "__tsan_atomic") || starts_with(hook, "__tsan_volatile") ||
            starts_with(hook, "__tsan_read") || !strcmp(hook, "standin_pthread_mutex_lock");
    }
    return operation;
}

static bool is_decoded(const struct rbx_function *function, const uint8_t *code)
{
    for (size_t i = function->count; i-- > 0;)
        if (function->operations[i].code == code)
            return true;
    return false;
}

/* Every tested function keeps a frame pointer, so it ends where the next pushes that. A part that
 * the compiler has moved away ends at its first jump. */
static bool decode_run(const uint8_t *code, bool is_apart, struct rbx_function *function)
{
    struct instruction instruction;
    while (!is_apart || !is_decoded(function, code)) {
        if (!decode(code, &instruction) || function->count == MOST_OPERATIONS)
            return false;
        if (is_on(&instruction, ZYDIS_MNEMONIC_PUSH, ZYDIS_REGISTER_RBP))
            break;
        if (function->count % 256 == 0)
            function->operations = rb_realloc(
                function->operations, (function->count + 256) * sizeof *function->operations);
        struct rbx_operation operation = describe(&instruction, function);
        function->operations[function->count++] = operation;
        code = operation.next;
        /* The last function of a file is followed by others' code, or by none. */
        bool is_last = !operation.goes_on && !is_apart &&
                       (!decode(code, &instruction) || !*code ||
                        (instruction.about.mnemonic == ZYDIS_MNEMONIC_SUB &&
                         is_on(&instruction, ZYDIS_MNEMONIC_SUB, ZYDIS_REGISTER_RSP)));
        if ((!operation.goes_on && is_apart) || is_last)
            break;
    }
    return true;
}

static int by_address(const void *left, const void *right)
{
    const struct rbx_operation *a = left, *b = right;
    return (a->code > b->code) - (a->code < b->code);
}

bool rbx_decode_function(const uint8_t *start, struct rbx_function *function)
{
    *function = (struct rbx_function){0};
    bool is_read = decode_run(start, false, function) && function->count;
    const uint8_t *end = is_read ? function->operations[function->count - 1].next : NULL;
    for (size_t i = 0; i < function->count && is_read; i++) {
        const uint8_t *target = function->operations[i].target;
        if (target && !function->operations[i].is_call && (target < start || target >= end))
            is_read = decode_run(target, true, function);
    }
    if (is_read)
        qsort(function->operations, function->count, sizeof *function->operations, by_address);
    return is_read;
}

void rbx_find_pushes(const uint8_t *start, uint8_t pushed_at[RBX_REGISTERS])
{
    struct instruction instruction;
    uint8_t pushes = 0;
    for (unsigned n = 0; n < LONGEST_PROLOGUE && decode(start, &instruction); n++) {
        const ZydisDecodedOperand *first = instruction.operands;
        start += instruction.about.length;
        if (instruction.about.mnemonic == ZYDIS_MNEMONIC_PUSH) {
            pushes++;
            if (first->type == ZYDIS_OPERAND_TYPE_REGISTER &&
                bit_of(first->reg.value) & KEPT_REGISTERS)
                pushed_at[__builtin_ctz(bit_of(first->reg.value))] = pushes;
        } else if (instruction.about.meta.branch_type != ZYDIS_BRANCH_TYPE_NONE ||
                   (first->type == ZYDIS_OPERAND_TYPE_REGISTER &&
                    first->reg.value == ZYDIS_REGISTER_RSP)) {
            return;
        }
    }
}
