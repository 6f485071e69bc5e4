#include "check/explore/source.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { NAME_SIZE = 80, CACHE_SIZE = 512 };

/* Of the functions inlined at one address, the innermost line in each of three kinds of file. */
struct lines {
    void *address;
    char structure[NAME_SIZE], scheme[NAME_SIZE], support[NAME_SIZE];
};

static char *kind_of(struct lines *lines, const char *path)
{
    if (strstr(path, "/schemes/"))
        return lines->scheme;
    bool is_support = strstr(path, "/reclaim/") || strstr(path, "/sync/") || path[0] == '?' ||
                      strstr(path, "/check/") || strstr(path, "/structure/");
    return is_support ? lines->support : lines->structure;
}

static void look_up(struct lines *lines)
{
    Dl_info program;
    char command[128], line[4096];
    if (!dladdr(lines->address, &program))
        return;
    /* Step back from the return address into the call. */
    uintptr_t offset = (uintptr_t)lines->address - (uintptr_t)program.dli_fbase - 1;
    snprintf(command, sizeof command, "addr2line -i -e /proc/%d/exe %#jx 2>/dev/null", getpid(),
             (uintmax_t)offset);
    FILE *answer = popen(command, "r");
    while (answer && fgets(line, sizeof line, answer)) {
        char *name = kind_of(lines, line);
        const char *file = basename(line);
        if (!*name)
            snprintf(name, NAME_SIZE, "%.*s", (int)strcspn(file, " \n"), file);
    }
    if (!answer || pclose(answer))
        snprintf(lines->support, NAME_SIZE, "%#jx (addr2line is missing)", (uintmax_t)offset);
}

static const struct lines *lines_at(void *address)
{
    static struct lines cache[CACHE_SIZE];
    struct lines *lines = &cache[(uintptr_t)address % CACHE_SIZE];
    if (lines->address != address) {
        *lines = (struct lines){.address = address};
        look_up(lines);
    }
    return lines;
}

const char *rbx_place_name(const struct rbx_place *place)
{
    static char name[2 * NAME_SIZE + 4];
    struct lines best = {0};
    for (int i = RBX_PLACE_DEPTH - 1; i >= 0; i--) {
        if (!place->addresses[i])
            continue;
        const struct lines *lines = lines_at(place->addresses[i]);
        if (*lines->structure)
            memcpy(best.structure, lines->structure, NAME_SIZE);
        if (*lines->scheme)
            memcpy(best.scheme, lines->scheme, NAME_SIZE);
        if (*lines->support)
            memcpy(best.support, lines->support, NAME_SIZE);
    }
    snprintf(name, sizeof name, "%s%s%s", best.structure,
             *best.structure && *best.scheme ? " > " : "",
             *best.structure || *best.scheme ? best.scheme : best.support);
    return name;
}
