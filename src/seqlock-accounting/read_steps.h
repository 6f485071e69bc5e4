/* For --demo torn-read: in the copy with probes, each step of a read goes to the reader's probe.
 * Include this before seqlock.h. */
#ifndef RB_ACCOUNTING_READ_STEPS_H
#define RB_ACCOUNTING_READ_STEPS_H

#include "reclaim/probe.h"
#include "structure/lesson.h"

#ifdef RB_PROBES

/* The ledger knows nothing of thread records, so the reader's cannot be passed down to it. */
static _Thread_local struct rb_thread *probed_reader;

static void probe_reads(struct rb_thread *self)
{
    probed_reader = self;
}

static inline void tell_of_read(enum rb_figure figure, uint64_t value)
{
    if (probed_reader)
        rb_probe_step(probed_reader, &(struct rb_read_step){figure, value});
}

#define SEQLOCK_HAS_READ(figure, value) tell_of_read(RB_##figure, value)

#else

static void probe_reads(struct rb_thread *self)
{
    (void)self;
}

#endif
#endif
