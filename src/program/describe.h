/* --describe: how the scripts learn what a binary is. */
#ifndef RB_PROGRAM_DESCRIBE_H
#define RB_PROGRAM_DESCRIBE_H

#include "program/options.h"
#include "reclaim/scheme.h"
#include "structure/structure.h"

struct rb_description {
    const char *structure;
    const char *kind;
    const struct rb_scheme *scheme; /* NULL in a program that retires no memory */
    const struct rb_choice *algorithms;
    const struct rb_algorithm *variants; /* optional: a structure's, to say which are unsafe */
    const char *demo_runs;               /* optional: JSON */
    const struct rb_choice *demos;       /* optional */
    const char *launcher;                /* optional */
    const struct rb_choice *scans;       /* optional: the algorithms that have one */
    bool many_consumers;
};

void rb_describe(const struct rb_description *description);

struct rb_option rb_describe_option(bool *wanted);

static inline void rb_algorithm_choices(const struct rb_structure *structure,
                                        struct rb_choice choices[RB_MAX_ALGORITHMS + 1])
{
    for (size_t i = 0; i < RB_MAX_ALGORITHMS; i++) {
        const struct rb_algorithm *algorithm = &structure->algorithms[i];
        choices[i] = (struct rb_choice){algorithm->name, algorithm->alias, algorithm->summary};
    }
    choices[RB_MAX_ALGORITHMS] = (struct rb_choice){0};
}

#endif
