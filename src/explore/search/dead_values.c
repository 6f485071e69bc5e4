/* This is a compiler's analysis of liveness, on the machine code of one function. A value is dead
 * if every path overwrites it before reading it. A local whose address is taken is never dead. */
#include "explore/search/dead_values.h"

#include <stdlib.h>
#include <string.h>

#include "explore/engine/fiber.h"
#include "explore/modules/binding.h"
#include "explore/search/machine_code.h"
#include "explore/source/variables.h"
#include "sync/fail.h"
#include "sync/random.h"

enum { SLOTS = 1 << 16, WORDS = RBX_FRAME_BYTES / 64, MOST_LOCALS = 256 };

#define NONE SIZE_MAX

static struct rbx_call_site *sites[SLOTS]; /* a hash table */
static size_t site_count;

static struct rbx_function function;
static struct facts {
    size_t next[2];         /* the operations that may follow, or NONE */
    struct rbx_values live; /* before it */
    bool is_reached;
} * facts;

static struct rbx_call_site **slot_of(const void *returns_to)
{
    size_t slot = (uintptr_t)returns_to * UINT64_C(0x9e3779b97f4a7c15) >> 48;
    while (sites[slot] && sites[slot]->returns_to != returns_to)
        slot = (slot + 1) % SLOTS;
    return &sites[slot];
}

static void remember(struct rbx_call_site site)
{
    struct rbx_call_site **slot = slot_of(site.returns_to);
    if (!*slot && site_count++ < SLOTS / 2)
        *slot = memcpy(rb_malloc(sizeof site), &site, sizeof site);
}

/* Returns whether `to` has grown. `unless` may be NULL. */
static bool add(struct rbx_values *to, const struct rbx_values *more,
                const struct rbx_values *unless)
{
    static const struct rbx_values none;
    struct rbx_values before = *to;
    unless = unless ? unless : &none;
    for (size_t i = 0; i < WORDS; i++)
        to->bytes[i] |= more->bytes[i] & ~unless->bytes[i];
    to->registers |= more->registers & ~unless->registers;
    return memcmp(&before, to, sizeof before) != 0;
}

static size_t operation_at(const uint8_t *code)
{
    size_t low = 0;
    for (size_t high = function.count; low < high;) {
        size_t middle = (low + high) / 2;
        bool is_before = function.operations[middle].code < code;
        *(is_before ? &low : &high) = middle + is_before;
    }
    return low < function.count && function.operations[low].code == code ? low : NONE;
}

static void link_operations(void)
{
    for (size_t i = 0; i < function.count; i++) {
        struct rbx_operation *operation = &function.operations[i];
        facts[i].next[0] = operation->goes_on ? operation_at(operation->next) : NONE;
        facts[i].next[1] = operation->jumps ? operation_at(operation->target) : NONE;
        facts[i].live = operation->reads;
        if (operation->jumps && facts[i].next[1] == NONE)
            memset(&facts[i].live, 0xff, sizeof facts[i].live);
    }
}

static void spread(void)
{
    for (bool grew = true; grew;) {
        grew = false;
        for (size_t i = function.count; i-- > 0;) {
            for (size_t way = 0; way < 2; way++) {
                size_t next = facts[i].next[way];
                if (next == NONE)
                    continue;
                grew |= add(&facts[i].live, &facts[next].live, &function.operations[i].overwrites);
                facts[next].is_reached |= !function.operations[i].is_padding || facts[i].is_reached;
            }
        }
    }
}

/* Any call may lead to a handler of exceptions, which no jump shows. */
static struct rbx_values live_in_handlers(const void *inside)
{
    struct rbx_values live = {0};
    for (size_t i = 0; i < function.count; i++)
        if (!facts[i].is_reached && !function.operations[i].is_padding &&
            function.operations[i].code != inside)
            add(&live, &facts[i].live, NULL);
    live.registers &= ~(1U << RBX_RESULT_REGISTER);
    return live;
}

/* A pointer reaches the whole of its variable. One to something with no name, such as a temporary,
 * is taken to reach all that lies between the named ones. */
static void add_what_pointers_reach(const void *inside, struct rbx_values *live)
{
    static struct rbx_local locals[MOST_LOCALS];
    size_t count = NONE;
    for (size_t i = 0; i < function.count; i++) {
        long pointer = function.operations[i].pointer, low = RBX_FRAME_BYTES, high = 0;
        bool is_named = false;
        if (pointer <= 0)
            continue;
        count = count == NONE ? rbx_locals_of(inside, locals, MOST_LOCALS) : count;
        for (const struct rbx_local *local = locals; local < locals + count; local++) {
            long end = local->below - local->size;
            is_named |= local->below >= pointer && pointer > end;
            /* It may point just past the end of an array. */
            if (local->below >= pointer && (pointer > end || (pointer == end && !local->is_scalar)))
                rbx_add_bytes(live, local->below, local->size);
            low = end >= pointer && end < low ? end : low;
            high = local->below < pointer && local->below > high ? local->below : high;
        }
        if (!is_named)
            rbx_add_bytes(live, low, low - high);
    }
}

static void remember_calls(const void *inside)
{
    struct rbx_values always = live_in_handlers(inside), known = {.registers = UINT16_MAX};
    for (size_t i = 0; i < function.count && !function.hides_its_frame; i++)
        add(&known, &function.operations[i].overwrites, NULL);
    if (!function.hides_its_frame && !function.uses_stack_pointer)
        rbx_add_bytes(&known, RBX_FRAME_BYTES,
                      RBX_FRAME_BYTES - 8L * __builtin_popcount(function.kept_registers));
    add_what_pointers_reach(inside, &always);
    for (size_t i = 0; i < function.count; i++) {
        const struct rbx_operation *call = &function.operations[i];
        if (!call->is_call || facts[i].next[0] == NONE)
            continue;
        struct rbx_call_site site = {.returns_to = call->next,
                                     .calls_an_access = call->calls_an_access};
        struct rbx_values live = facts[i + 1].live;
        add(&live, &always, NULL);
        add(&site.dead, &known, &live);
        if (call->target)
            rbx_find_pushes(call->target, site.pushed_at);
        remember(site);
    }
}

struct question {
    const void *returns_to, *inside;
};

/* With a jump out of a call, a function may go on at a place that we cannot tell. */
static bool has_long_jumps(void)
{
    static int answer = -1;
    if (answer < 0)
        answer = rbx_is_imported("longjmp") || rbx_is_imported("_longjmp") ||
                 rbx_is_imported("siglongjmp");
    return answer;
}

static void analyse(void *argument)
{
    const struct question *question = argument;
    /* A function is known by the call with which it says that it has begun. */
    if (!*slot_of(question->inside) && !has_long_jumps() &&
        rbx_decode_function(question->inside, &function)) {
        facts = rb_zalloc(function.count * sizeof *facts);
        link_operations();
        spread();
        remember_calls(question->inside);
        free(facts);
    }
    free(function.operations);
    function = (struct rbx_function){0};
    remember((struct rbx_call_site){.returns_to = question->inside});
    remember((struct rbx_call_site){.returns_to = question->returns_to});
}

const struct rbx_call_site *rbx_call_site(const void *returns_to, const void *inside)
{
    static const struct rbx_call_site unknown;
    struct rbx_call_site *site = *slot_of(returns_to);
    if (site)
        return site;
    if (site_count < SLOTS / 2)
        rbx_call_outside_fibers(analyse, &(struct question){returns_to, inside});
    return *slot_of(returns_to) ? *slot_of(returns_to) : &unknown;
}
