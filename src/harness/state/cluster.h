/* A run whose workers are separate programs, one to a process, as under MPI. Each process goes
 * through the whole run with its own worker, and the last worker's process audits and reports. */
#ifndef RB_HARNESS_CLUSTER_H
#define RB_HARNESS_CLUSTER_H

#include "harness/state/run.h"

struct rb_cluster {
    const char *launcher; /* what starts the processes, for --describe; or NULL */

    /* Sets config->threads, agrees on config->seed, and returns this process's worker. */
    unsigned (*join)(struct rb_config *config);

    /* Returns when every process has called it. */
    void (*line_up)(void);

    /* For the last worker: whether all of the others have reached gather(). */
    bool (*others_have_finished)(void);

    /* Brings every worker's results to the process that reports. */
    void (*gather)(struct rb_run *run);

    void (*leave)(void);
};

/* A binary is a cluster's if it links a definition of this. Otherwise its address is NULL. */
extern const struct rb_cluster rb_linked_cluster __attribute__((weak));

#endif
