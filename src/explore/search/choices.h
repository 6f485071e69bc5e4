/* The choices of a depth-first search: those of the schedule in hand, with the options that each
 * has left. */
#ifndef RB_EXPLORE_SEARCH_CHOICES_H
#define RB_EXPLORE_SEARCH_CHOICES_H

#include "explore/engine/strategy.h"

#define RBX_MOST_CHOICES 100000

struct rbx_choice {
    uint16_t taken, options;

    /* If it is whether to put a step off. */
    uint16_t fiber;
    bool has_stored;
    uint32_t time;
    struct rbx_step step;
    struct rbx_choice *earlier; /* in its bucket */
};

struct rbx_choices {
    size_t at;    /* how many this schedule has made */
    size_t depth; /* how many are decided */
    size_t floor; /* the other options of those before it are left to other processes */
    struct rbx_choice list[RBX_MOST_CHOICES];
};

extern RBX_DIRECT struct rbx_choices rbx_choices;

/* After each schedule. Returns false if there is no other. */
bool rbx_choices_advance(void);

/* "place:option," for each of the first so many that is not the first option, and then "0". The
 * caller frees it. */
char *rbx_choices_as_text(const char *prefix, size_t count);

/* Makes them the first `count` choices. */
void rbx_choices_load(const char *text, size_t count);

/* A guess at how much of the search is done, from 0 to 1. */
double rbx_choices_share(void);

#endif
