#include "explore/report/junit.h"

#include <limits.h>
#include <time.h>

#include "explore/page/markup.h"
#include "explore/report/finding_names.h"
#include "explore/source/source.h"
#include "explore/story/story.h"

/* That schema has no place for a line, so it starts the text, where CIs look for one. */
static void print_finding(const char *story)
{
    const char *tag = rbx_result.finding == RBX_UNSUPPORTED ? "error" : "failure";
    struct rbx_line line = rbx_line_of_finding();
    char place[PATH_MAX + 32] = "";
    if (line.file)
        snprintf(place, sizeof place, "%s:%d: ", rbx_line_path_from_here(line), line.number);
    rbx_markup(stdout, "<%s type=\"%s\" message=\"%s%s: %s\">%s%s</%s>\n", tag,
               rbx_findings[rbx_result.finding].name, place, rbx_title_of(rbx_result.finding),
               rbx_story.detail, place, story, tag);
}

void rbx_print_junit(const struct rbx_test_case *test)
{
    char began[32], seconds[32];
    struct tm parts;
    time_t start = time(NULL) - (time_t)test->seconds;
    strftime(began, sizeof began, "%Y-%m-%dT%H:%M:%S", localtime_r(&start, &parts));
    snprintf(seconds, sizeof seconds, "%.3f", test->seconds);
    int errors = test->story && rbx_result.finding == RBX_UNSUPPORTED;
    rbx_markup(stdout,
               "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites>\n"
               "<testsuite name=\"reclaimbench explore\" package=\"reclaimbench\" id=\"0\" "
               "timestamp=\"%s\" hostname=\"localhost\" tests=\"1\" failures=\"%d\" errors=\"%d\" "
               "time=\"%s\">\n<properties/>\n"
               "<testcase name=\"%s\" classname=\"%s\" time=\"%s\">\n",
               began, test->story && !errors, errors, seconds, test->name, test->name, seconds);
    if (test->story)
        print_finding(test->story);
    rbx_markup(stdout,
               "</testcase>\n<system-out>%s</system-out>\n<system-err/>\n</testsuite>\n"
               "</testsuites>\n",
               test->warnings);
}
