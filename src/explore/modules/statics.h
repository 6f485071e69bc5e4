/* The static variables that are put back before each schedule: those of every module that is not
 * ours, and the few of the explorer's that ask for it. */
#ifndef RB_EXPLORE_MODULES_STATICS_H
#define RB_EXPLORE_MODULES_STATICS_H

#include "explore/modules/modules.h"

#define RBX_PER_SCHEDULE __attribute__((section("rbx_statics")))

struct rbx_statics {
    struct rbx_span *spans;
    size_t count, bytes;
};

extern struct rbx_statics rbx_static_memory;

/* The first is called once, and says what the second goes back to. */
void rbx_save_statics(void);
void rbx_restore_statics(void);

/* Counted from 1 through all of them, so it is the same in every run. 0 if it is not among them. */
size_t rbx_place_among_statics(const volatile void *address);

/* Whether the address is in a variable of a library that has no instrumentation. */
bool rbx_is_librarys_variable(const volatile void *address);

#endif
