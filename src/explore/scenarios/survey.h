/* What a structure does when it is run alone for a long time. Bugs hide behind thresholds, such as
 * a resize at 32 keys or a scan every 64 removals, which a few operations would never reach. */
#ifndef RB_EXPLORE_SCENARIOS_SURVEY_H
#define RB_EXPLORE_SCENARIOS_SURVEY_H

#include "explore/scenarios/scenario.h"

#define RBX_MAX_THRESHOLDS 12

/* At this turn of such a prologue, counting from 0, the code does something that it had not before.
 */
struct rbx_threshold {
    enum rbx_prologue prologue;
    uint32_t turn;
    uint32_t cost; /* of getting there, in steps of a fiber that is alone */
};

struct rbx_survey {
    uint32_t widest_range;  /* for which the structure stays small */
    bool grows_unannounced; /* it takes more elements than sizing.initial said */
    unsigned threshold_count;
    struct rbx_threshold thresholds[RBX_MAX_THRESHOLDS];
};

/* Runs some schedules of its own. The result depends only on the build. */
struct rbx_survey rbx_survey(const struct rb_algorithm *algorithm);

#endif
