/* An index of the running program's own debug information, made with libdw on first use. */
#ifndef RB_EXPLORE_SOURCE_DWARF_H
#define RB_EXPLORE_SOURCE_DWARF_H

#include <dwarf.h>
#include <elfutils/libdw.h>
#include <stdbool.h>
#include <stddef.h>

#define RBX_MAX_SCOPES 48

struct rbx_scopes {
    Dwarf_Die unit;
    Dwarf_Addr pc; /* as the debug information counts */
    size_t count;
    Dwarf_Die
        of[RBX_MAX_SCOPES]; /* the function, then each block and inlined call inside the last */
};

/* Those of the call that returns to `address`. False if there is no information on it. */
bool rbx_scopes_of_call(const void *address, struct rbx_scopes *scopes);

/* The static variable at an address, or the thread-local one at an offset. */
bool rbx_variable_at(Dwarf_Addr place, bool thread_local, Dwarf_Die *variable, size_t *offset);

/* Without typedefs and qualifiers. False if the entry has no type. */
bool rbx_type_of(Dwarf_Die *entry, Dwarf_Die *type);

/* These give 0, or "", for what is not there. */
size_t rbx_size_of(Dwarf_Die *type);
Dwarf_Word rbx_number_of(Dwarf_Die *entry, unsigned attribute);
const char *rbx_entry_name(Dwarf_Die *entry);

#define RBX_EACH_CHILD(child, parent)                                                              \
    for (Dwarf_Die child, *child##_next = dwarf_child(parent, &(child)) ? NULL : &(child);         \
         child##_next; child##_next = dwarf_siblingof(&(child), &(child)) ? NULL : &(child))

#endif
