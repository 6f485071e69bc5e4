/* Exponential backoff after a failed compare-and-swap. While the loser waits, the winner keeps the
 * cache line and runs at full speed. One operation owns it, and it starts zeroed. */
#ifndef RB_SYNC_BACKOFF_H
#define RB_SYNC_BACKOFF_H

#include "sync/compiler.h"

#ifndef RB_BACKOFF_FIRST
#define RB_BACKOFF_FIRST 64U
#endif
#define RB_BACKOFF_DOUBLINGS 4

struct rb_backoff {
    unsigned failures;
};

static inline void rb_back_off(struct rb_backoff *backoff)
{
    for (unsigned turns = RB_BACKOFF_FIRST << backoff->failures; turns > 0; turns--)
        rb_cpu_relax();
    if (backoff->failures < RB_BACKOFF_DOUBLINGS)
        backoff->failures++;
}

#endif
