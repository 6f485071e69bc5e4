#include "explore/source/dwarf.h"

#include <elfutils/libdwfl.h>
#include <unistd.h>

#include "sync/fail.h"

struct item {
    Dwarf_Addr start, end;
    Dwarf_Die entry;
};

struct table {
    size_t count, capacity;
    struct item *items;
};

static struct table functions, statics, thread_locals;
static Dwarf_Addr bias; /* where the program was loaded */

Dwarf_Word rbx_number_of(Dwarf_Die *entry, unsigned attribute)
{
    Dwarf_Attribute found;
    Dwarf_Word number = 0;
    return dwarf_formudata(dwarf_attr_integrate(entry, attribute, &found), &number) ? 0 : number;
}

const char *rbx_entry_name(Dwarf_Die *entry)
{
    const char *name = dwarf_diename(entry);
    return name ? name : "";
}

bool rbx_type_of(Dwarf_Die *entry, Dwarf_Die *type)
{
    Dwarf_Attribute found;
    return dwarf_formref_die(dwarf_attr_integrate(entry, DW_AT_type, &found), type) &&
           dwarf_peel_type(type, type) == 0;
}

size_t rbx_size_of(Dwarf_Die *type)
{
    Dwarf_Word size;
    return dwarf_aggregate_size(type, &size) ? 0 : size;
}

static void add(struct table *table, Dwarf_Addr start, Dwarf_Addr end, Dwarf_Die *entry)
{
    if (table->count == table->capacity) {
        table->capacity = 2 * table->capacity + 64;
        table->items = rb_realloc(table->items, table->capacity * sizeof *table->items);
    }
    table->items[table->count++] = (struct item){start, end, *entry};
}

static void add_variable(Dwarf_Die *variable)
{
    Dwarf_Attribute location;
    Dwarf_Op *steps;
    Dwarf_Die type;
    size_t count;
    if (!dwarf_attr(variable, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &steps, &count) || !rbx_type_of(variable, &type))
        return;
    if (count == 1 && steps[0].atom == DW_OP_addr)
        add(&statics, steps[0].number, steps[0].number + rbx_size_of(&type), variable);
    if (count == 2 &&
        (steps[1].atom == DW_OP_GNU_push_tls_address || steps[1].atom == DW_OP_form_tls_address))
        add(&thread_locals, steps[0].number, steps[0].number + rbx_size_of(&type), variable);
}

/* Functions and variables may stand anywhere: in a namespace, a class or another function. */
static void add_children(Dwarf_Die *parent)
{
    RBX_EACH_CHILD (child, parent) {
        Dwarf_Addr base, start, end;
        if (dwarf_tag(&child) == DW_TAG_variable)
            add_variable(&child);
        for (ptrdiff_t at = 0; dwarf_tag(&child) == DW_TAG_subprogram &&
                               (at = dwarf_ranges(&child, at, &base, &start, &end)) > 0;)
            add(&functions, start, end, &child);
        add_children(&child);
    }
}

/* libdw's own search may ask a debuginfod server. All that we need is in the program itself. */
static int look_nowhere_else(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base,
                             const char *file, const char *link, GElf_Word checksum, char **found)
{
    (void)module, (void)data, (void)name, (void)base, (void)file, (void)link, (void)checksum,
        (void)found;
    return -1;
}

static void make_index(void)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf,
                                             .find_debuginfo = look_nowhere_else};
    static Dwfl *process;
    if (process || !(process = dwfl_begin(&callbacks)))
        return;
    dwfl_linux_proc_report(process, getpid());
    dwfl_report_end(process, NULL, NULL);
    Dwfl_Module *program = dwfl_addrmodule(process, (Dwarf_Addr)make_index);
    for (Dwarf_Die *unit = NULL; program && (unit = dwfl_module_nextcu(program, unit, &bias));)
        add_children(unit);
}

static const struct item *item_at(const struct table *table, Dwarf_Addr place)
{
    for (size_t i = 0; i < table->count; i++)
        if (table->items[i].start <= place && place < table->items[i].end)
            return &table->items[i];
    return NULL;
}

static bool add_inner_scope(struct rbx_scopes *scopes)
{
    RBX_EACH_CHILD (child, &scopes->of[scopes->count - 1]) {
        if (dwarf_haspc(&child, scopes->pc) > 0) {
            scopes->of[scopes->count++] = child;
            return true;
        }
    }
    return false;
}

bool rbx_scopes_of_call(const void *address, struct rbx_scopes *scopes)
{
    make_index();
    scopes->pc = (Dwarf_Addr)address - bias - 1; /* back into the call */
    const struct item *function = item_at(&functions, scopes->pc);
    if (!function)
        return false;
    scopes->of[0] = function->entry;
    scopes->count = 1;
    while (scopes->count < RBX_MAX_SCOPES && add_inner_scope(scopes))
        continue;
    return dwarf_diecu(&scopes->of[0], &scopes->unit, NULL, NULL) != NULL;
}

bool rbx_variable_at(Dwarf_Addr place, bool thread_local, Dwarf_Die *variable, size_t *offset)
{
    make_index();
    place -= thread_local ? 0 : bias;
    const struct item *item = item_at(thread_local ? &thread_locals : &statics, place);
    if (item) {
        *variable = item->entry;
        *offset = place - item->start;
    }
    return item != NULL;
}
