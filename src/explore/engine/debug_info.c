#include "explore/engine/debug_info.h"

#include "build_info.h"

#if RB_HAVE_LIBDW

#include <dwarf.h>
#include <elfutils/libdwfl.h>
#include <stdlib.h>
#include <unistd.h>

/* libdw's own search may ask a debuginfod server. All that we need is in the program itself. */
static int look_nowhere_else(Dwfl_Module *module, void **data, const char *name, Dwarf_Addr base,
                             const char *file, const char *link, GElf_Word checksum, char **found)
{
    (void)module, (void)data, (void)name, (void)base, (void)file, (void)link, (void)checksum,
        (void)found;
    return -1;
}

static Dwfl_Module *module_at(Dwarf_Addr address)
{
    static const Dwfl_Callbacks callbacks = {.find_elf = dwfl_linux_proc_find_elf,
                                             .find_debuginfo = look_nowhere_else};
    static Dwfl *process;
    if (!process && (process = dwfl_begin(&callbacks))) {
        dwfl_linux_proc_report(process, getpid());
        dwfl_report_end(process, NULL, NULL);
    }
    return process ? dwfl_addrmodule(process, address) : NULL;
}

/* Clang writes no index of addresses, so ask each unit in turn. */
static Dwarf_Die *unit_at(Dwarf_Addr address, Dwarf_Addr *bias)
{
    Dwfl_Module *module = module_at(address);
    for (Dwarf_Die *unit = NULL; module && (unit = dwfl_module_nextcu(module, unit, bias));)
        if (dwarf_haspc(unit, address - *bias) > 0)
            return unit;
    return NULL;
}

static Dwarf_Word number_of(Dwarf_Die *entry, unsigned name)
{
    Dwarf_Attribute attribute;
    Dwarf_Word number = 0;
    dwarf_formudata(dwarf_attr(entry, name, &attribute), &number);
    return number;
}

/* Adds the inlined calls inside `scope` that hold `pc`, innermost first. */
static size_t add_inlined_calls(Dwarf_Die *scope, Dwarf_Addr pc, Dwarf_Files *files,
                                struct rbx_line *lines, size_t count)
{
    Dwarf_Die child;
    for (int end = dwarf_child(scope, &child); !end; end = dwarf_siblingof(&child, &child)) {
        if (dwarf_haspc(&child, pc) <= 0)
            continue;
        count = add_inlined_calls(&child, pc, files, lines, count);
        const char *file = dwarf_filesrc(files, number_of(&child, DW_AT_call_file), NULL, NULL);
        if (dwarf_tag(&child) == DW_TAG_inlined_subroutine && file && count < RBX_MAX_INLINED)
            lines[count++] = (struct rbx_line){file, (int)number_of(&child, DW_AT_call_line)};
        break;
    }
    return count;
}

size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED])
{
    Dwarf_Addr pc = (Dwarf_Addr)address - 1, bias = 0; /* back into the call */
    Dwarf_Die *unit = unit_at(pc, &bias);
    Dwarf_Line *line = unit ? dwarf_getsrc_die(unit, pc - bias) : NULL;
    Dwarf_Files *files;
    if (!line || dwarf_getsrcfiles(unit, &files, NULL) || dwarf_lineno(line, &lines[0].number))
        return 0;
    lines[0].file = dwarf_linesrc(line, NULL, NULL);
    return lines[0].file ? add_inlined_calls(unit, pc - bias, files, lines, 1) : 0;
}

const char *rbx_why_no_lines(void)
{
    return "(no debug information)";
}

#else

size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED])
{
    (void)address, (void)lines;
    return 0;
}

const char *rbx_why_no_lines(void)
{
    return "(built without libdw)";
}

#endif
