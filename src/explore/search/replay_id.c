#include "explore/search/replay_id.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "sync/fail.h"

static const char digits[] = "0123456789abcdef";

const char *rbx_format_id(const struct rbx_schedule *schedule, const struct rb_choice *algorithms)
{
    static char *id;
    size_t size;
    free(id);
    FILE *out = open_memstream(&id, &size);
    if (!out)
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot write a replay ID");
    fprintf(out, "%s-%016" PRIx64, algorithms[schedule->algorithm].name, schedule->seed);
    if (schedule->variation)
        fprintf(out, ".v%" PRIx64, schedule->variation);
    if (schedule->trims)
        fprintf(out, ".t%" PRIx64, schedule->trims);
    if (schedule->sc)
        fputs(".s", out);
    if (schedule->tolerate_races)
        fputs(".r", out);
    fclose(out);
    return id;
}

static bool parse_parts(const char *text, struct rbx_schedule *schedule)
{
    while (text[0] == '.' && text[1]) {
        char letter = text[1];
        size_t length = strspn(text += 2, digits);
        uint64_t number = length ? strtoull(text, NULL, 16) : 0;
        if (letter == 'v' && length && length <= 16)
            schedule->variation = number;
        else if (letter == 't' && length && length <= 16)
            schedule->trims = number;
        else if (letter == 's' && !length)
            schedule->sc = true;
        else if (letter == 'r' && !length)
            schedule->tolerate_races = true;
        else
            return false;
        text += length;
    }
    return !*text;
}

struct rbx_schedule rbx_parse_id(const char *id, const struct rb_choice *algorithms)
{
    for (unsigned algorithm = 0; algorithms[algorithm].name; algorithm++) {
        size_t length = strlen(algorithms[algorithm].name);
        if (strncmp(id, algorithms[algorithm].name, length) != 0 || id[length] != '-' ||
            strspn(id + length + 1, digits) != 16)
            continue;
        struct rbx_schedule schedule = {.algorithm = algorithm,
                                        .seed = strtoull(id + length + 1, NULL, 16)};
        if (parse_parts(id + length + 17, &schedule))
            return schedule;
    }
    rb_fail(RB_EXIT_USAGE, "--replay '%.80s': expected an ID such as %s-0123456789abcdef", id,
            algorithms[0].name);
}
