/* An index of the tested code's debug information, made with libdw on first use. */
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

void rbx_make_index(void);

/* Those of the call that returns to `address`. False if there is no information on it. */
bool rbx_scopes_of_call(const void *address, struct rbx_scopes *scopes);

/* A thread-local variable has no one address, so it gets a place that no address has. */
#define RBX_THREAD_LOCAL(module, offset)                                                           \
    ((Dwarf_Addr)1 << 63 | (Dwarf_Addr)(module) << 40 | (offset))

/* The static or thread-local variable at a place. */
bool rbx_variable_at(Dwarf_Addr place, Dwarf_Die *variable, size_t *offset);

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
