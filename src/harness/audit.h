/* The checks that end every run. Each records what it finds in the run's verdict. */
#ifndef RB_HARNESS_AUDIT_H
#define RB_HARNESS_AUDIT_H

#include "harness/state/run.h"

/* Collects the answer of --check, if it was on. */
void rb_audit_history(struct rb_run *run);

/* Walks the structure, and holds its order, size and checksum to what the workers did. */
void rb_audit_contents(struct rb_run *run);

/* After teardown: every node is freed, but for those that a leaking scheme was handed. */
void rb_audit_memory(struct rb_run *run);

#endif
