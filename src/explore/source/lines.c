#include "explore/source/lines.h"

#include "explore/source/dwarf.h"

size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED])
{
    struct rbx_scopes scopes;
    Dwarf_Files *files;
    if (!rbx_scopes_of_call(address, &scopes) || dwarf_getsrcfiles(&scopes.unit, &files, NULL))
        return 0;
    Dwarf_Line *row = dwarf_getsrc_die(&scopes.unit, scopes.pc);
    struct rbx_line line = {dwarf_linesrc(row, NULL, NULL), 0, "", 0};
    dwarf_lineno(row, &line.number);
    dwarf_linecol(row, &line.column);
    size_t count = 0;
    for (size_t i = scopes.count; i-- > 0 && line.file && count < RBX_MAX_INLINED;) {
        Dwarf_Die *scope = &scopes.of[i];
        if (dwarf_tag(scope) == DW_TAG_lexical_block)
            continue;
        line.function = rbx_entry_name(scope);
        lines[count++] = line;
        line.file = dwarf_filesrc(files, rbx_number_of(scope, DW_AT_call_file), NULL, NULL);
        line.number = (int)rbx_number_of(scope, DW_AT_call_line);
        line.column = (int)rbx_number_of(scope, DW_AT_call_column);
    }
    return count;
}

void rbx_load_lines(void)
{
    rbx_make_index();
}

bool rbx_has_lines(void)
{
    return true;
}
