/* The mechanics of fibers: stacks, static and thread-local variables, and switching. All fibers run
 * on one real thread, one at a time. */
#ifndef RB_EXPLORE_ENGINE_FIBER_H
#define RB_EXPLORE_ENGINE_FIBER_H

#include <stdbool.h>
#include <stddef.h>

#include "explore/engine/addresses.h"
#include "explore/engine/fiber_set.h"
#include "explore/modules/statics.h"

#define RBX_STACK_SPACING ((size_t)16 << 20)

/* Has an array with an element for each fiber cleared before each schedule. */
#define RBX_PER_FIBER(array)                                                                       \
    static const struct rbx_span array##_element                                                   \
        __attribute__((used, section("rbx_per_fiber"), aligned(sizeof(void *)))) = {               \
            (char *)(array), sizeof(array) / RBX_MAX_FIBERS}

/* Once, before any schedule. */
void rbx_fibers_setup(void);

/* Starts a real thread that takes no signals. */
void rbx_start_helper_thread(void *(*body)(void *), void *argument);

/* `entry` must never return. */
void rbx_fiber_prepare(unsigned fiber, void (*entry)(void));

/* Puts back the static variables. */
void rbx_fibers_reset(void);

/* Starts fiber 0, and returns when some fiber calls rbx_fibers_end(). */
void rbx_fibers_run(void);
_Noreturn void rbx_fibers_end(void);

void rbx_fiber_switch(unsigned to);

/* From a fiber, for work that is slow, or that would leave its traces on the stack. */
void rbx_call_outside_fibers(void (*work)(void *), void *argument);

bool rbx_inside_fiber(void);

extern RBX_DIRECT unsigned rbx_running;

static inline unsigned rbx_self(void)
{
    return rbx_running;
}

/* Those that a module has. Empty if the fiber has never run, or the module is ours. */
struct rbx_span rbx_thread_locals(unsigned fiber, const struct rbx_module *module);

bool rbx_is_own_thread_local(const volatile void *address);

/* The part of a fiber's stack that is above `address`. */
struct rbx_span rbx_stack_above(unsigned fiber, const void *address);

/* RBX_MAX_FIBERS or more, for an address that is on no stack. */
static inline size_t rbx_stack_owner(const volatile void *address)
{
    return ((uintptr_t)address - (uintptr_t)RBX_AREA(RBX_STACKS_AREA)) / RBX_STACK_SPACING;
}

#endif
