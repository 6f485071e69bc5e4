#include "explore/memory/names.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "explore/engine/finding.h"
#include "explore/source/source.h"
#include "explore/source/variables.h"

RB_PRINTF(1) static const char *text(const char *format, ...)
{
    static char texts[64][200];
    static unsigned turn;
    char *result = texts[turn++ % RB_LENGTH(texts)];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(result, sizeof *texts, format, arguments);
    va_end(arguments);
    return result;
}

struct rbx_scheme_state rbx_scheme_states[2];

/* Of the object of `whole` bytes that the code at the site takes the memory for. */
static bool field_at(rbx_site site, size_t whole, size_t offset, size_t size,
                     struct rbx_field *field)
{
    const void *addresses[RBX_CALL_DEPTH];
    size_t count = rbx_site_addresses(site, addresses);
    for (size_t n = 0; n < count; n++)
        if (rbx_field_of_block(addresses[n], whole, offset, size, field))
            return true;
    return false;
}

/* What the code that allocated the block takes it for; or failing that, the code that uses it. */
static bool name_field(const struct rbx_block *block, size_t offset, size_t size,
                       struct rbx_field *field)
{
    size_t header = block->use == RBX_NODE ? rbx_node_header_size : 0;
    return offset >= header &&
           (field_at(block->allocation, block->size - header, offset - header, size, field) ||
            field_at(rbx_here(), block->size - header, offset - header, size, field));
}

bool rbx_is_schemes(const struct rbx_block *block)
{
    if (!block || block->use == RBX_NODE || block->use == RBX_BLOCK)
        return false;
    struct rbx_spot spot = rbx_spot_of(block->allocation);
    return spot.user.file ? spot.scheme.file != NULL : block->use == RBX_SCHEME || spot.scheme.file;
}

static const char *name_in_scheme(const char *address, size_t size)
{
    for (size_t i = 0; i < RB_LENGTH(rbx_scheme_states); i++) {
        struct rbx_scheme_state state = rbx_scheme_states[i];
        struct rbx_field field;
        size_t offset = (size_t)(address - state.start);
        if (offset >= state.spacing * state.count || offset % state.spacing >= state.size ||
            !field_at(rbx_here(), state.size, offset % state.spacing, size, &field) ||
            *field.path != '.')
            continue;
        if (state.count == 1)
            return text("the scheme's `%s`", field.path + 1);
        return text("`%s` of the scheme's record %zu", field.path + 1, offset / state.spacing);
    }
    return "the scheme's memory";
}

/* Nodes have letters, so that nobody takes one's name for a key or a value. */
static const char *node_name(const struct rbx_block *block)
{
    struct rbx_label label = block->label;
    unsigned number = block->number - 1, round = number / 26;
    const char *name = text(round ? "node %c%u" : "node %c", 'A' + number % 26, round + 1);
    const char *value = label.owner ? text("%" PRIu32 ".%" PRIu32, label.owner, label.value)
                                    : text("%" PRIu32, label.value);
    if (label.value)
        return text("%s (value %s)", name, value);
    return label.key ? text("%s (key %" PRIu32 ")", name, label.key) : name;
}

const char *rbx_block_name(const struct rbx_block *block)
{
    struct rbx_field field;
    if (!rbx_tracing)
        return "memory";
    if (rbx_is_schemes(block))
        return "the scheme's memory";
    if (block->role)
        return text("the %s", block->role);
    if (block->use == RBX_STRUCTURE && block->number == 1)
        return "the structure";
    if (block->use == RBX_NODE)
        return node_name(block);
    if (name_field(block, 0, block->size, &field) && *field.type)
        return text("block %u (%s)", block->number, field.type);
    return text("block %u (%zu bytes)", block->number, block->size);
}

const char *rbx_field_name(const struct rbx_block *block, size_t offset, size_t size)
{
    struct rbx_field field;
    if (!name_field(block, offset, size, &field))
        return "";
    /* The one member of an rb_link is nothing that a user wrote. */
    char *member = strrchr(field.path, '.');
    if (member && member > field.path && !strcmp(member, ".word") && rbx_story.has_operations)
        *member = '\0';
    return text("%s", field.path + (*field.path == '.'));
}

static const char *name_in_heap(const struct rbx_block *block, const char *address, size_t size)
{
    size_t offset = (size_t)(address - block->start);
    if (block->use == RBX_NODE && offset < rbx_node_header_size)
        return text("the scheme's header of %s", rbx_block_name(block));
    if (rbx_is_schemes(block))
        return name_in_scheme(address, size);
    const char *field = rbx_field_name(block, offset, size);
    return *field ? text("`%s` of %s", field, rbx_block_name(block)) : rbx_block_name(block);
}

static const char *name_on_stack(unsigned fiber, const void *address, size_t size)
{
    struct rbx_field field;
    const struct rbx_call *call;
    for (unsigned n = 0; (call = rbx_call_of(fiber, n)); n++)
        if (rbx_local_variable(call->inside, call->frame, address, size, &field))
            return text("`%s` on %s's stack", field.path, rbx_calls[fiber].thread);
    return text("a variable on %s's stack", rbx_calls[fiber].thread);
}

const char *rbx_name_of(const volatile void *accessed, size_t size)
{
    const char *address = (const char *)accessed;
    struct rbx_field field;
    if (!rbx_tracing)
        return "memory";
    if (rbx_block_at(address))
        return name_in_heap(rbx_block_at(address), address, size);
    if (rbx_stack_owner(address) < RBX_MAX_FIBERS)
        return name_on_stack((unsigned)rbx_stack_owner(address), address, size);
    for (unsigned fiber = 0; fiber < rbx_fiber_room; fiber++) {
        for (size_t module = 0; module < rbx_module_count; module++) {
            struct rbx_span locals = rbx_thread_locals(fiber, rbx_modules[module]);
            if (rbx_span_holds(locals, address) &&
                rbx_thread_local_variable(module, (size_t)(address - locals.start), size, &field))
                return text("%s's `%s`", rbx_calls[fiber].thread, field.path);
        }
    }
    return rbx_static_variable(address, size, &field) ? text("`%s`", field.path) : "a variable";
}

static const char *word_name(uint64_t word, size_t size)
{
    const struct rbx_block *target = size == sizeof word ? rbx_block_linked_by(word) : NULL;
    if (target)
        return text("-> %s%s", rbx_block_name(target), word & 1 ? ", marked" : "");
    unsigned unused_bits = 64 - 8 * (unsigned)size;
    int64_t with_sign = (int64_t)(word << unused_bits) >> unused_bits;
    if (size >= sizeof(int) && with_sign < 0 && with_sign > -1000)
        return text("= %" PRId64, with_sign);
    /* The address of a static variable differs from run to run, and a trace must not. */
    if (rbx_place_among_statics((void *)word) || rbx_stack_owner((void *)word) < RBX_MAX_FIBERS)
        return text("-> %s", rbx_name_of((void *)word, SIZE_MAX));
    if (word >> 47 == 0 && word >> 40)
        return "= an address";
    return text(word >> 32 ? "= %#" PRIx64 : "= %" PRIu64, word);
}

const char *rbx_value_name(__uint128_t value, size_t size)
{
    if (size <= sizeof(uint64_t))
        return text(" %s", word_name((uint64_t)value, size));
    return text(" {%s, %s}", word_name((uint64_t)value, 8), word_name((uint64_t)(value >> 64), 8));
}
