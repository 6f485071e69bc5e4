#include "explore/engine/source.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "explore/engine/debug_info.h"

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
    bool is_support = strstr(path, "/reclaim/") || strstr(path, "/sync/") ||
                      strstr(path, "/explore/") || strstr(path, "/structure/");
    return is_support ? lines->support : lines->structure;
}

static void look_up(struct lines *lines)
{
    struct rbx_line found[RBX_MAX_INLINED];
    size_t count = rbx_lines_of_call(lines->address, found);
    for (size_t i = 0; i < count; i++) {
        char *name = kind_of(lines, found[i].file);
        if (!*name)
            snprintf(name, NAME_SIZE, "%s:%d", basename(found[i].file), found[i].number);
    }
    if (count == 0)
        snprintf(lines->support, NAME_SIZE, "%s", rbx_why_no_lines());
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
