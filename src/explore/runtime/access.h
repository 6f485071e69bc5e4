/* What happens at each memory access of the code under test. */
#ifndef RB_EXPLORE_ACCESS_H
#define RB_EXPLORE_ACCESS_H

#include "reclaim/domain.h"

/* The address in the code under test that the present hook was called from. */
#define RBX_CALLER __builtin_return_address(0)

/* Declares one stand-in to be another. */
#define SAME_AS(function) __attribute__((alias(#function)))

/* The counters in this domain's thread records are private, and no reason to switch. Or NULL. */
void rbx_ignore_counters(const struct rb_domain *domain);

/* Lets another fiber run, then ends the schedule if `address` has been freed. */
void rbx_synchronise(void *caller, const volatile void *address, const char *verb);

/* The same for an access that is not atomic. It switches only on the structure's own memory. */
void rbx_touch(void *caller, const volatile void *address, bool write);

#endif
