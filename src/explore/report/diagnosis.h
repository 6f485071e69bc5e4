/* Looks through the trace of a failure for its likely cause, and adds that to the story. */
#ifndef RB_EXPLORE_REPORT_DIAGNOSIS_H
#define RB_EXPLORE_REPORT_DIAGNOSIS_H

void rbx_diagnose(void);

#endif
