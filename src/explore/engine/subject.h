/* What the explorer explores. Each explorer binary links one subject. */
#ifndef RB_EXPLORE_SUBJECT_H
#define RB_EXPLORE_SUBJECT_H

#include <stdio.h>

#include "program/options.h"

struct rbx_subject {
    const char *structure;
    const char *scheme; /* or NULL */
    struct rb_choice algorithms[RB_MAX_CHOICES];

    /* Makes up a small scenario from rbx_random(), runs it on fibers, and checks how it ends.
     * While the trace is recorded, it may add to the explanation on `out`. */
    void (*play)(unsigned algorithm, FILE *out);
};

struct rbx_subject rbx_subject(void);

#endif
