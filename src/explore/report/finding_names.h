/* The findings as flags and records name them, by enum rbx_finding. */
#ifndef RB_EXPLORE_REPORT_FINDING_NAMES_H
#define RB_EXPLORE_REPORT_FINDING_NAMES_H

#include "program/options.h"

extern const struct rb_choice rbx_findings[];

#endif
