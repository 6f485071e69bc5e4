/* The workload of each kind of structure. This is the one place in the harness that names them. */
#ifndef RB_HARNESS_WORKLOADS_KINDS_H
#define RB_HARNESS_WORKLOADS_KINDS_H

#include "harness/workloads/accounts_workload.h"
#include "harness/workloads/queue_workload.h"
#include "harness/workloads/set_workload.h"
#include "harness/workloads/stack_workload.h"

/* rb_set_##rest for a set, and so on. With a constant `kind`, only that one is compiled. */
#define RB_BY_KIND(kind, rest)                                                                     \
    ((kind) == RB_SET     ? rb_set_##rest                                                          \
     : (kind) == RB_STACK ? rb_stack_##rest                                                        \
     : (kind) == RB_QUEUE ? rb_queue_##rest                                                        \
                          : rb_accounts_##rest)

static inline const struct rb_workload *rb_workload_for(enum rb_kind kind)
{
    return RB_BY_KIND(kind, workload);
}

#endif
