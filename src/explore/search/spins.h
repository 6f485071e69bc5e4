/* For a systematic search: notices when a fiber has gone round a loop for nothing. */
#ifndef RB_EXPLORE_SEARCH_SPINS_H
#define RB_EXPLORE_SEARCH_SPINS_H

#include "explore/engine/strategy.h"

enum rbx_spin {
    RBX_MOVED_ON,
    RBX_SPUN, /* it is in a state that it was in before, and has changed nothing since */

    /* The same, where the turn has one step that matters, and that only reads. */
    RBX_SPUN_ON_NEWEST,
    RBX_SPUN_ON_OLDER, /* or the turn's last such step is the first to take another option */
};

/* False if no fiber has ever gone round a loop for nothing at the place where this one is. */
bool rbx_may_be_spinning(void);

/* Before a search, before a schedule, and before a fiber starts. */
void rbx_spins_start(void);
void rbx_spins_begin(void);
void rbx_forget_visits(unsigned fiber);

/* At each step of the calling fiber. `deviations` counts such options. Unless it `knows_code`, it
 * takes every value to be alive. Each comparison of states goes through `keep`, which may give the
 * answer that it gave in an earlier schedule instead. */
enum rbx_spin rbx_visit(struct rbx_step step, unsigned deviations, bool knows_code,
                        unsigned (*keep)(unsigned answer));

/* A quiet store is no effect, but another fiber may come to see it, or to store between two of
 * them. So a turn that makes one is not for nothing once another fiber disturbs that place. The
 * second returns whether the fiber's turns have ceased to count as spins in that way. */
void rbx_note_quiet_store(const volatile void *address, size_t size, bool is_atomic);
bool rbx_disturb_spin(unsigned fiber, const volatile void *address, size_t size);

/* The only fibers that can be disturbed. */
const struct rbx_fibers *rbx_with_quiet_stores(void);

/* If the calling fiber changes another's stack and the owner puts the old value back, the owner is
 * in an earlier state, though its turn was not for nothing. */
void rbx_note_change(const volatile void *address, const struct rbx_fibers *parked);

#endif
