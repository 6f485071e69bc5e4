#include "explore/programs/frameworks.h"

#include <string.h>

#include "explore/engine/finding.h"
#include "explore/runtime/files.h"

/* What stands before and after the name of a test that has failed. */
static const struct {
    const char *before, *after;
} failures[] = {
    {"[  FAILED  ] ", " ,\n"},                            /* GoogleTest */
    {"TEST CASE:  ", "\n"},                               /* doctest */
    {"error: in \"", "\""},                               /* Boost.Test */
    {"----------------------------------------\n", "\n"}, /* Catch2 */
};

/* Only GoogleTest says which is running. */
static const char begins[] = "[ RUN      ] ", passes[] = "[       OK ] ";

static const char *last(const char *text, const char *mark)
{
    const char *found = NULL;
    for (const char *next = text; (next = strstr(next, mark)); next++)
        found = next;
    return found;
}

static void put_first(const char *lead, const char *name, const char *after, const char *end)
{
    char detail[sizeof rbx_story.detail];
    int length = (int)strcspn(name, after);
    snprintf(detail, sizeof detail, "%s `%.*s`%s %.300s", lead, length < 150 ? length : 150, name,
             end, rbx_story.detail);
    for (size_t i = 0; i < sizeof detail; i++)
        rbx_story.detail[i] = (char)(detail[i] > 0 && detail[i] < ' ' ? '?' : detail[i]);
}

void rbx_name_the_test(void)
{
    const char *output = rbx_output(), *running = last(output, begins);
    if (!rbx_result.finding)
        return;
    if (running && !strstr(running, passes) && !strstr(running, failures[0].before)) {
        put_first("in the test", running + strlen(begins), "\n", ",");
        return;
    }
    for (size_t i = 0; rbx_result.finding == RBX_ASSERTION && i < RB_LENGTH(failures); i++) {
        const char *mark = strstr(output, failures[i].before);
        bool is_framework = i + 1 < RB_LENGTH(failures) || strstr(output, ": FAILED:\n");
        if (!mark || !is_framework)
            continue;
        put_first("the test", mark + strlen(failures[i].before), failures[i].after, " failed, and");
        rbx_show_output_around(mark);
        return;
    }
}
