#include "explore/source/variables.h"

#include <stdio.h>
#include <string.h>

#include "explore/source/dwarf.h"
#include "sync/random.h"

#define APPEND(text, ...) snprintf((text) + strlen(text), sizeof(text) - strlen(text), __VA_ARGS__)

static bool is_record(Dwarf_Die *type)
{
    int tag = dwarf_tag(type);
    return tag == DW_TAG_structure_type || tag == DW_TAG_class_type || tag == DW_TAG_union_type;
}

static bool is_data(Dwarf_Die *member)
{
    int tag = dwarf_tag(member);
    return (tag == DW_TAG_member || tag == DW_TAG_inheritance) &&
           !dwarf_hasattr(member, DW_AT_declaration);
}

/* An array of no stated length runs to the end of its block. */
static bool is_open_array(Dwarf_Die *type)
{
    return dwarf_tag(type) == DW_TAG_array_type && rbx_size_of(type) == 0;
}

static bool enter_member(Dwarf_Die *type, size_t *offset, struct rbx_field *field)
{
    RBX_EACH_CHILD (member, type) {
        Dwarf_Die inner;
        size_t start = rbx_number_of(&member, DW_AT_data_member_location);
        if (!is_data(&member) || *offset < start || !rbx_type_of(&member, &inner) ||
            (*offset - start >= rbx_size_of(&inner) && !is_open_array(&inner)))
            continue;
        /* Such names are a library's own. */
        if (*rbx_entry_name(&member) && *rbx_entry_name(&member) != '_')
            APPEND(field->path, ".%s", rbx_entry_name(&member));
        *offset -= start;
        *type = inner;
        return true;
    }
    return false;
}

static bool enter_element(Dwarf_Die *type, size_t *offset, struct rbx_field *field)
{
    Dwarf_Die element;
    size_t stride = rbx_size_of(type);
    if (!rbx_type_of(type, &element) || !rbx_size_of(&element))
        return false;
    RBX_EACH_CHILD (dimension, type) {
        size_t length = dwarf_hasattr(&dimension, DW_AT_count)
                            ? rbx_number_of(&dimension, DW_AT_count)
                            : rbx_number_of(&dimension, DW_AT_upper_bound) + 1;
        stride = stride && length ? stride / length : rbx_size_of(&element);
        APPEND(field->path, "[%zu]", *offset / stride);
        *offset %= stride;
    }
    *type = element;
    return true;
}

/* Goes down through members and elements until the access covers the whole of one. */
static void descend(Dwarf_Die type, size_t offset, size_t size, struct rbx_field *field)
{
    for (bool entered = true;
         entered && (offset || rbx_size_of(&type) > size || is_open_array(&type));) {
        if (dwarf_tag(&type) == DW_TAG_array_type)
            entered = enter_element(&type, &offset, field);
        else
            entered = is_record(&type) && enter_member(&type, &offset, field);
    }
}

static bool name_in_variable(Dwarf_Die *variable, size_t offset, size_t size,
                             struct rbx_field *field)
{
    Dwarf_Die type;
    if (!rbx_type_of(variable, &type) || offset >= rbx_size_of(&type) || !*rbx_entry_name(variable))
        return false;
    *field = (struct rbx_field){0};
    APPEND(field->path, "%s", rbx_entry_name(variable));
    descend(type, offset, size, field);
    return true;
}

static bool name_fixed(Dwarf_Addr place, size_t size, struct rbx_field *field)
{
    Dwarf_Die variable;
    size_t offset;
    return rbx_variable_at(place, &variable, &offset) &&
           name_in_variable(&variable, offset, size, field);
}

bool rbx_static_variable(const void *address, size_t size, struct rbx_field *field)
{
    return name_fixed((Dwarf_Addr)address, size, field);
}

bool rbx_thread_local_variable(size_t module, size_t offset, size_t size, struct rbx_field *field)
{
    return name_fixed(RBX_THREAD_LOCAL(module, offset), size, field);
}

#if defined(__x86_64__)
#define FRAME_POINTER DW_OP_breg6
#else
#define FRAME_POINTER DW_OP_fbreg
#endif

/* The one step of a location that has only one, or NULL. */
static const Dwarf_Op *simple_location(Dwarf_Die *entry, unsigned attribute)
{
    Dwarf_Attribute found;
    Dwarf_Op *steps;
    size_t count;
    return dwarf_attr(entry, attribute, &found) && !dwarf_getlocation(&found, &steps, &count) &&
                   count == 1
               ? steps
               : NULL;
}

/* How far a local is from the frame pointer. Optimising Clang gives a list of places, among
 * which one in memory counts from that register. */
static bool offset_in_frame(Dwarf_Die *local, size_t base, size_t *offset)
{
    Dwarf_Attribute found;
    Dwarf_Addr unit, start, end;
    Dwarf_Op *steps;
    size_t count;
    if (!dwarf_attr(local, DW_AT_location, &found))
        return false;
    for (ptrdiff_t at = 0;
         (at = dwarf_getlocations(&found, at, &unit, &start, &end, &steps, &count)) > 0;) {
        if (count != 1 || (steps->atom != DW_OP_fbreg && steps->atom != FRAME_POINTER))
            continue;
        *offset = steps->number + (steps->atom == DW_OP_fbreg ? base : 0);
        return true;
    }
    return false;
}

static bool is_scope(Dwarf_Die *entry)
{
    return dwarf_tag(entry) == DW_TAG_lexical_block ||
           dwarf_tag(entry) == DW_TAG_inlined_subroutine;
}

static bool name_in_scope(Dwarf_Die *scope, size_t base, const char *frame, const char *address,
                          size_t size, struct rbx_field *field)
{
    RBX_EACH_CHILD (child, scope) {
        size_t offset;
        if (offset_in_frame(&child, base, &offset) &&
            name_in_variable(&child, (size_t)(address - frame) - offset, size, field)) {
            field->is_parameter = dwarf_tag(&child) != DW_TAG_variable;
            return true;
        }
        if (is_scope(&child) && name_in_scope(&child, base, frame, address, size, field))
            return true;
    }
    return false;
}

/* Where the debug information counts from. For Clang that is the frame pointer. For GCC it is above
 * the return address, which is a fixed distance from the frame pointer only on x86. */
static bool find_base(const void *code, struct rbx_scopes *scopes, size_t *above_frame)
{
    const Dwarf_Op *base =
        rbx_scopes_of_call(code, scopes) ? simple_location(&scopes->of[0], DW_AT_frame_base) : NULL;
    *above_frame = base && base->atom == DW_OP_call_frame_cfa ? 16 : 0;
#if defined(__x86_64__)
    return base;
#else
    return base && !*above_frame;
#endif
}

bool rbx_local_variable(const void *code, const void *frame, const void *address, size_t size,
                        struct rbx_field *field)
{
    struct rbx_scopes scopes;
    size_t base;
    return find_base(code, &scopes, &base) &&
           name_in_scope(&scopes.of[0], base, frame, address, size, field);
}

static size_t list_locals(Dwarf_Die *scope, size_t base, struct rbx_local *locals, size_t count,
                          size_t most)
{
    RBX_EACH_CHILD (child, scope) {
        Dwarf_Die type;
        size_t offset;
        if (is_scope(&child))
            count = list_locals(&child, base, locals, count, most);
        else if (offset_in_frame(&child, base, &offset) && rbx_type_of(&child, &type) &&
                 count++ < most)
            locals[count - 1] =
                (struct rbx_local){-(long)offset, (long)rbx_size_of(&type),
                                   dwarf_tag(&type) != DW_TAG_array_type && !is_record(&type)};
    }
    return count;
}

size_t rbx_locals_of(const void *code, struct rbx_local *locals, size_t most)
{
    struct rbx_scopes scopes;
    size_t base;
    size_t count =
        find_base(code, &scopes, &base) ? list_locals(&scopes.of[0], base, locals, 0, most) : 0;
    return count <= most ? count : 0;
}

enum { CACHE_SIZE = 1 << 14 };

struct guess {
    const void *code;
    size_t block_size;
    int line;      /* of the code */
    int best_line; /* of the best declaration so far, or -1 */
    Dwarf_Die type;
    const char *name;
};

static bool ends_openly(Dwarf_Die *type)
{
    bool open = false;
    RBX_EACH_CHILD (member, type) {
        Dwarf_Die inner;
        if (is_data(&member))
            open = rbx_type_of(&member, &inner) && is_open_array(&inner);
    }
    return open;
}

static void consider(Dwarf_Die *entry, int line, struct guess *guess)
{
    Dwarf_Attribute found;
    Dwarf_Die pointer, target, as_written;
    if (!strncmp(rbx_entry_name(entry), "__", 2) || line > guess->line || line < guess->best_line ||
        !rbx_type_of(entry, &pointer) || dwarf_tag(&pointer) != DW_TAG_pointer_type ||
        !rbx_type_of(&pointer, &target))
        return;
    size_t size = rbx_size_of(&target);
    const char *home = dwarf_decl_file(&target);
    bool is_array = line == guess->line && size > 1 && guess->block_size % size == 0;
    bool fits = is_record(&target) &&
                (size == guess->block_size || (size < guess->block_size && ends_openly(&target)));
    if ((!fits && !is_array) ||
        (home && (strstr(home, "reclaim/domain.h") || strstr(home, "reclaim/link.h"))))
        return;
    dwarf_formref_die(dwarf_attr_integrate(&pointer, DW_AT_type, &found), &as_written);
    guess->best_line = line;
    guess->type = target;
    guess->name = *rbx_entry_name(&target) ? rbx_entry_name(&target) : rbx_entry_name(&as_written);
}

/* The compiler may have left a variable out of an inlined copy, but not out of the original. */
static void consider_scope(Dwarf_Die *scope, struct guess *guess)
{
    Dwarf_Attribute found;
    Dwarf_Die original;
    if (dwarf_formref_die(dwarf_attr(scope, DW_AT_abstract_origin, &found), &original))
        consider_scope(&original, guess);
    RBX_EACH_CHILD (child, scope)
        if (dwarf_tag(&child) == DW_TAG_variable || dwarf_tag(&child) == DW_TAG_formal_parameter)
            consider(&child, (int)rbx_number_of(&child, DW_AT_decl_line), guess);
}

static struct guess guess_at(const void *code, size_t block_size)
{
    struct rbx_scopes scopes;
    struct guess guess = {.code = code, .block_size = block_size, .best_line = -1};
    if (!rbx_scopes_of_call(code, &scopes))
        return guess;
    dwarf_lineno(dwarf_getsrc_die(&scopes.unit, scopes.pc), &guess.line);
    for (size_t i = scopes.count; i-- > 0;) {
        consider_scope(&scopes.of[i], &guess);
        if (dwarf_tag(&scopes.of[i]) == DW_TAG_lexical_block)
            continue;
        consider(&scopes.of[i], 0, &guess); /* what the function returns */
        if (guess.best_line >= 0)
            break;
        guess.line = (int)rbx_number_of(&scopes.of[i], DW_AT_call_line);
    }
    return guess;
}

bool rbx_field_of_block(const void *code, size_t block_size, size_t offset, size_t size,
                        struct rbx_field *field)
{
    static struct guess cache[CACHE_SIZE];
    struct guess *known = &cache[rb_mix((uintptr_t)code + (block_size << 40)) % CACHE_SIZE];
    if (known->code != code || known->block_size != block_size)
        *known = guess_at(code, block_size);
    struct guess guess = *known;
    if (guess.best_line < 0)
        return false;

    size_t each = rbx_size_of(&guess.type);
    *field = (struct rbx_field){0};
    if (*guess.name && *guess.name != '_')
        APPEND(field->type, "%s", guess.name);
    if (each && each < block_size && !(is_record(&guess.type) && ends_openly(&guess.type))) {
        APPEND(field->type, *field->type ? "[%zu]" : "%zu elements", block_size / each);
        APPEND(field->path, "[%zu]", offset / each);
        offset %= each;
    }
    /* A word that is the whole of its record still has a member's name. */
    bool is_only_member = size == each && size <= sizeof(void *);
    descend(guess.type, offset, size - is_only_member, field);
    return true;
}
