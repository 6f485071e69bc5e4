#include "explore/source/source.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { CACHE_SIZE = 8192, LONGEST_TEXT = 160, FOLDERS_UP = 6 };

struct cached_lines {
    const void *address;
    size_t count;
    struct rbx_line lines[RBX_MAX_INLINED];
};

static const struct cached_lines *lines_at(const void *address)
{
    static struct cached_lines cache[CACHE_SIZE];
    struct cached_lines *entry = &cache[(uintptr_t)address % CACHE_SIZE];
    if (entry->address != address) {
        entry->address = address;
        entry->count = rbx_lines_of_call(address, entry->lines);
    }
    return entry;
}

static const char *without_dots(const char *file)
{
    while (!strncmp(file, "./", 2))
        file += 2;
    return file;
}

static bool is_under(const char *file, const char *folder)
{
    return !strncmp(without_dots(file), folder, strlen(folder));
}

/* Our own files are compiled from the top of the project, so their paths start with src. */
enum rbx_author rbx_author_of(const char *file)
{
    if (is_under(file, "src/explore/") || is_under(file, "src/check/") ||
        is_under(file, "src/structure/") || is_under(file, "src/adapt/") ||
        (is_under(file, "own/structures/") && strstr(file, "/unit-")))
        return RBX_EXPLORER;
    if (is_under(file, "src/reclaim/schemes/") || is_under(file, "own/schemes/"))
        return RBX_SCHEME_CODE;
    if (is_under(file, "src/reclaim/") || is_under(file, "src/sync/") ||
        !strcmp(basename(file), "adapter"))
        return RBX_SUPPORT;
    bool is_system = is_under(file, "/usr/include/") || is_under(file, "/usr/lib/") ||
                     is_under(file, "/usr/bin/../") || strstr(file, "/include/c++/") ||
                     strstr(file, "/sysroot/usr/include/") || strstr(file, "/lib/gcc/") ||
                     strstr(file, "/explore/compile/") || strstr(file, "/explore/programs/");
    return is_system ? RBX_SYSTEM : RBX_USER;
}

static void take_in(struct rbx_spot *spot, struct rbx_line line)
{
    enum rbx_author author = rbx_author_of(line.file);
    if (author == RBX_USER && !spot->caller.file)
        *(spot->user.file ? &spot->caller : &spot->user) = line;
    if (author == RBX_USER)
        spot->outermost = line;
    if (spot->user.file)
        return;
    if (author == RBX_SYSTEM && !spot->header.file)
        spot->header = line;
    if (author == RBX_SCHEME_CODE && !spot->scheme.file)
        spot->scheme = line;
    if (author == RBX_SUPPORT && !spot->support.file)
        spot->support = line;
    spot->in_lock |= is_under(line.file, "src/sync/lock.h");
}

struct rbx_spot rbx_spot_of(rbx_site site)
{
    struct rbx_spot spot = {0};
    const void *addresses[RBX_CALL_DEPTH];
    size_t count = rbx_site_addresses(site, addresses);
    for (size_t i = 0; i < count; i++) {
        const struct cached_lines *found = lines_at(addresses[i]);
        for (size_t n = 0; n < found->count; n++)
            take_in(&spot, found->lines[n]);
    }
    return spot;
}

size_t rbx_calls_at(rbx_site site, uint32_t authors, struct rbx_line *lines, size_t most)
{
    const void *addresses[RBX_CALL_DEPTH];
    size_t depth = rbx_site_addresses(site, addresses), count = 0;
    for (size_t i = 0; i < depth; i++) {
        const struct cached_lines *found = lines_at(addresses[i]);
        for (size_t n = 0; n < found->count && count < most; n++)
            if (authors & RBX_BIT(rbx_author_of(found->lines[n].file)) &&
                !(count && rbx_is_same_line(lines[count - 1], found->lines[n])))
                lines[count++] = found->lines[n];
    }
    return count;
}

bool rbx_is_same_line(struct rbx_line one, struct rbx_line other)
{
    return one.file && other.file && one.number == other.number && !strcmp(one.file, other.file);
}

struct rbx_line rbx_line_of(rbx_site site)
{
    struct rbx_spot spot = rbx_spot_of(site);
    return spot.user.file ? spot.user : spot.scheme.file ? spot.scheme : spot.support;
}

bool rbx_is_tested_code(const void *address)
{
    const struct cached_lines *found = lines_at(address);
    return found->count && rbx_author_of(found->lines[found->count - 1].file) != RBX_EXPLORER;
}

/* A relative path is from the folder of the build, which is above the binary, or is .build there.
 */
static bool locate(const char *file, char path[PATH_MAX])
{
    char folder[PATH_MAX], guess[2 * PATH_MAX];
    if (*file != '/' && realpath("/proc/self/exe", folder)) {
        for (int up = 0; up < FOLDERS_UP && strrchr(folder, '/'); up++) {
            *strrchr(folder, '/') = '\0';
            for (int hidden = 1; hidden >= 0; hidden--) {
                snprintf(guess, sizeof guess, "%s/%s%s", folder, hidden ? ".build/" : "", file);
                if (realpath(guess, path))
                    return true;
            }
        }
    }
    return realpath(file, path) != NULL;
}

const char *rbx_line_path(struct rbx_line line)
{
    static char path[PATH_MAX];
    return line.file && line.number > 0 && locate(line.file, path) ? path : NULL;
}

const char *rbx_line_path_from_here(struct rbx_line line)
{
    char folder[PATH_MAX];
    const char *path = rbx_line_path(line);
    if (!path)
        return without_dots(line.file);
    size_t length = getcwd(folder, sizeof folder) ? strlen(folder) : 0;
    return length && !strncmp(path, folder, length) && path[length] == '/' ? path + length + 1
                                                                           : path;
}

const char *rbx_line_name(struct rbx_line line)
{
    static char names[4][NAME_MAX + 16];
    static unsigned turn;
    char path[PATH_MAX], *name = names[turn++ % RB_LENGTH(names)];
    if (!line.file)
        return rbx_has_lines() ? "(no source line)" : "(built without libdw)";
    bool is_linked = is_under(line.file, "own/") && locate(line.file, path);
    snprintf(name, sizeof *names, "%.*s:%d", NAME_MAX, basename(is_linked ? path : line.file),
             line.number);
    return name;
}

/* The user's text goes to a terminal, so it must hold no control character. */
static void tidy(const char *from, char text[LONGEST_TEXT + 4])
{
    size_t length = 0;
    for (; *from && length < LONGEST_TEXT; from++) {
        bool is_blank = (unsigned char)*from <= ' ' || *from == '\x7f';
        if (!is_blank || (length && text[length - 1] != ' '))
            text[length++] = (char)(is_blank ? ' ' : *from);
    }
    while (length && (text[length - 1] == ' ' || (*from && text[length - 1] & 0x80)))
        length--; /* and no character is cut in two */
    snprintf(text + length, 4, "%s", *from && *from != '\n' ? "..." : "");
}

const char *rbx_line_text(struct rbx_line line)
{
    static char text[LONGEST_TEXT + 4];
    const char *path = rbx_line_path(line);
    char *read = NULL;
    size_t capacity = 0;
    FILE *file = path ? fopen(path, "r") : NULL;
    if (!file)
        return NULL;
    int number = 0;
    while (number < line.number && getline(&read, &capacity, file) >= 0)
        number++;
    if (number == line.number && read)
        tidy(read, text);
    free(read);
    fclose(file);
    return number == line.number ? text : NULL;
}
