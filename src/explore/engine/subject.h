/* What the explorer explores. Each explorer binary links one subject. */
#ifndef RB_EXPLORE_ENGINE_SUBJECT_H
#define RB_EXPLORE_ENGINE_SUBJECT_H

#include <stdio.h>

#include "program/options.h"

struct rbx_subject {
    const char *structure;
    const char *scheme; /* or NULL */
    const void *body;   /* the main() of a program, which has neither of those */
    struct rb_choice algorithms[RB_MAX_CHOICES];
    bool is_on_request[RB_MAX_CHOICES]; /* that algorithm takes no turn unless -x names it */
    bool has_scenarios;                 /* as a structure has, and a program has not */
    bool is_cxx20;                      /* some of it was compiled as C++20 or later */

    /* Once for each algorithm, before its first schedule. It may run schedules of its own. */
    void (*prepare)(unsigned algorithm);

    /* Is fiber 0 of rbx_schedule. While the trace is recorded, it may add to the explanation on
     * `out`. */
    void (*play)(FILE *out);

    /* Optional. After a traced schedule, however it ended. It may add to the story. */
    void (*conclude)(void);

    /* Optional. What the threads of the last schedule were given to do. */
    void (*describe)(FILE *out);

    /* Optional. The command that replays a schedule, if that is not the explorer with --replay. */
    void (*print_replay)(FILE *out, const char *id);

    /* Optional. Before a search. True if the subject has run once, and that is all it is for. */
    bool (*has_served_as_tool)(void);
};

typedef int rbx_main(int argc, char **argv, char **environment);

/* `body` is the executable's main(). If the command line is not the explorer's own, this replaces
 * it by one that is. */
struct rbx_subject rbx_subject(char ***argv, rbx_main *body);

#endif
