/* Test frameworks, known by what they print. */
#ifndef RB_EXPLORE_PROGRAMS_FRAMEWORKS_H
#define RB_EXPLORE_PROGRAMS_FRAMEWORKS_H

/* After a traced schedule: adds to its finding the name of the test that failed or was running. */
void rbx_name_the_test(void);

#endif
