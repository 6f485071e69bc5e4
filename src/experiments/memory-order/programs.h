/* The litmus programs, as data that both the hardware tests and the model run.
 *
 * Two threads each make two accesses to the variables x and y, which start at 0. A store writes 1.
 * The two loads give the outcome (r0, r1), of which one is weak: no interleaving produces it. */
#ifndef RB_MEMORY_ORDER_PROGRAMS_H
#define RB_MEMORY_ORDER_PROGRAMS_H

#include <stdbool.h>

enum variable { X, Y, VARIABLES };
enum litmus { SB, MP, LB, LITMUS_TESTS };

#define OUTCOMES 4
#define OUTCOME(r0, r1) (2 * (r0) + (r1))

struct access {
    bool is_store;
    enum variable variable;
    unsigned result; /* which register a load sets */
};

struct program {
    const char *name, *source;
    struct access threads[2][2];
    unsigned weak_outcome;
};

static const struct program programs[LITMUS_TESTS] = {
    [SB] = {"sb",
            "x = 1; r0 = y  ||  y = 1; r1 = x",
            {{{true, X, 0}, {false, Y, 0}}, {{true, Y, 0}, {false, X, 1}}},
            OUTCOME(0, 0)},
    [MP] = {"mp",
            "x = 1; y = 1  ||  r0 = y; r1 = x  (x is the data, y the flag)",
            {{{true, X, 0}, {true, Y, 0}}, {{false, Y, 0}, {false, X, 1}}},
            OUTCOME(1, 0)},
    [LB] = {"lb",
            "r0 = x; y = 1  ||  r1 = y; x = 1",
            {{{false, X, 0}, {true, Y, 0}}, {{false, Y, 1}, {true, X, 0}}},
            OUTCOME(1, 1)},
};

#endif
