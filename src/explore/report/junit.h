/* The verdict as one test case in JUnit's XML, by the strict schema of Ant's reports. */
#ifndef RB_EXPLORE_REPORT_JUNIT_H
#define RB_EXPLORE_REPORT_JUNIT_H

struct rbx_test_case {
    const char *name;
    double seconds;
    const char *story; /* NULL unless there is a finding, which is then the one in hand */
    const char *warnings;
};

void rbx_print_junit(const struct rbx_test_case *test);

#endif
