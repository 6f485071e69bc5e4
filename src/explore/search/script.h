/* A schedule written out turn by turn, so that one thing in it can be changed and the rest kept. */
#ifndef RB_EXPLORE_SEARCH_SCRIPT_H
#define RB_EXPLORE_SEARCH_SCRIPT_H

#include "explore/engine/site.h"
#include "explore/engine/strategy.h"

#define RBX_SCRIPT_LENGTH 1024

/* Steps are counted for each fiber: see rbx_steps_of. */
struct rbx_turn {
    unsigned fiber;
    uint64_t until;     /* it ends on arriving at this step */
    bool was_preempted; /* or else the fiber waited there, or ended */
    bool is_over;
};

/* One that was not the ordinary option. */
struct rbx_scripted_choice {
    unsigned fiber, option;
    uint64_t step;
    enum rbx_question question;
    bool is_used;
};

struct rbx_script {
    size_t turn_count, choice_count;
    struct rbx_turn turns[RBX_SCRIPT_LENGTH];
    struct rbx_scripted_choice choices[RBX_SCRIPT_LENGTH];

    /* Where this turn's fiber made the last step of the turn; or 0, if it never got there. */
    const struct rbx_turn *watched;
    rbx_site watched_site;
};

extern struct rbx_script rbx_script;

/* The sampler, with all that it does written into the script. */
extern const struct rbx_strategy rbx_recorder;

/* After a recorded schedule. Returns false if that was too long for the script. */
bool rbx_script_finish(void);

/* Runs the first turn whose fiber can run. With none left, the fibers take turns. */
extern const struct rbx_strategy rbx_follower;

#endif
