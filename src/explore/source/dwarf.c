#include "explore/source/dwarf.h"

#include <elfutils/libdwfl.h>
#include <stdlib.h>
#include <unistd.h>

#include "explore/modules/modules.h"
#include "sync/fail.h"

struct item {
    Dwarf_Addr start, end;
    Dwarf_Addr bias; /* what was added to those of the debug information */
    Dwarf_Die entry;
};

struct table {
    size_t count, capacity;
    struct item *items;
};

static struct table functions, variables;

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

static void add(struct table *table, Dwarf_Addr bias, Dwarf_Addr start, Dwarf_Addr end,
                Dwarf_Die *entry)
{
    if (table->count == table->capacity) {
        table->capacity = 2 * table->capacity + 64;
        table->items = rb_realloc(table->items, table->capacity * sizeof *table->items);
    }
    table->items[table->count++] = (struct item){start + bias, end + bias, bias, *entry};
}

static void add_variable(size_t module, Dwarf_Die *variable)
{
    Dwarf_Attribute location;
    Dwarf_Op *steps;
    Dwarf_Die type;
    size_t count;
    if (!dwarf_attr(variable, DW_AT_location, &location) ||
        dwarf_getlocation(&location, &steps, &count) || !rbx_type_of(variable, &type))
        return;
    Dwarf_Addr start = count ? steps[0].number : 0, end = start + rbx_size_of(&type);
    if (count == 1 && steps[0].atom == DW_OP_addr && start && start < end)
        add(&variables, rbx_modules[module]->loaded.dlpi_addr, start, end, variable);
    if (count == 2 &&
        (steps[1].atom == DW_OP_GNU_push_tls_address || steps[1].atom == DW_OP_form_tls_address))
        add(&variables, RBX_THREAD_LOCAL(module, 0), start, end, variable);
}

/* Functions and variables may stand anywhere: in a namespace, a class or another function. A
 * copy that the linker has dropped is at 0. */
static void add_children(size_t module, Dwarf_Die *parent)
{
    RBX_EACH_CHILD (child, parent) {
        Dwarf_Addr base, start, end;
        if (dwarf_tag(&child) == DW_TAG_variable)
            add_variable(module, &child);
        for (ptrdiff_t at = 0; dwarf_tag(&child) == DW_TAG_subprogram &&
                               (at = dwarf_ranges(&child, at, &base, &start, &end)) > 0;)
            if (start)
                add(&functions, rbx_modules[module]->loaded.dlpi_addr, start, end, &child);
        add_children(module, &child);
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

static int by_start(const void *left, const void *right)
{
    const struct item *a = left, *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

void rbx_make_index(void)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf,
                                             .find_debuginfo = look_nowhere_else};
    static Dwfl *process;
    if (process || !(process = dwfl_begin(&callbacks)))
        return;
    dwfl_linux_proc_report(process, getpid());
    dwfl_report_end(process, NULL, NULL);
    for (size_t n = 0; n < rbx_module_count; n++) {
        Dwfl_Module *module =
            dwfl_addrmodule(process, (Dwarf_Addr)rbx_modules[n]->loaded.dlpi_phdr);
        Dwarf_Addr bias;
        for (Dwarf_Die *unit = NULL; module && rbx_modules[n]->kind == RBX_TESTED_MODULE &&
                                     (unit = dwfl_module_nextcu(module, unit, &bias));)
            add_children(n, unit);
    }
    qsort(functions.items, functions.count, sizeof *functions.items, by_start);
    qsort(variables.items, variables.count, sizeof *variables.items, by_start);
}

static int against_place(const void *place, const void *item)
{
    const struct item *range = item;
    return (*(const Dwarf_Addr *)place >= range->end) - (*(const Dwarf_Addr *)place < range->start);
}

static const struct item *item_at(const struct table *table, Dwarf_Addr place)
{
    rbx_make_index();
    return bsearch(&place, table->items, table->count, sizeof *table->items, against_place);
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
    const struct item *function = item_at(&functions, (Dwarf_Addr)address - 1); /* in the call */
    if (!function)
        return false;
    scopes->pc = (Dwarf_Addr)address - 1 - function->bias;
    scopes->of[0] = function->entry;
    scopes->count = 1;
    while (scopes->count < RBX_MAX_SCOPES && add_inner_scope(scopes))
        continue;
    return dwarf_diecu(&scopes->of[0], &scopes->unit, NULL, NULL) != NULL;
}

bool rbx_variable_at(Dwarf_Addr place, Dwarf_Die *variable, size_t *offset)
{
    const struct item *item = item_at(&variables, place);
    if (item) {
        *variable = item->entry;
        *offset = place - item->start;
    }
    return item != NULL;
}
