#include "explore/search/replay_id.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "program/text_stream.h"

static const char digits[] = "0123456789abcdef";
static const char model_letters[] = {[RBX_CXX20] = 'x', [RBX_SC] = 's', [RBX_TSO] = 'i'};

const char *rbx_format_id(const struct rbx_schedule *schedule, const struct rb_choice *algorithms)
{
    static char *id;
    struct rb_text_stream stream;
    FILE *out = rb_open_text(&stream);
    free(id);
    fprintf(out, "%s-%016" PRIx64, algorithms[schedule->algorithm].name, schedule->seed);
    if (schedule->variation)
        fprintf(out, ".v%" PRIx64, schedule->variation);
    if (schedule->style)
        fprintf(out, ".y%x", schedule->style);
    for (unsigned i = 0; i < RBX_MOST_BRANCHES && schedule->branches[i].step; i++)
        fprintf(out, ".g%x%04x", schedule->branches[i].step, schedule->branches[i].salt);
    if (schedule->trims)
        fprintf(out, ".t%" PRIx64, schedule->trims);
    if (schedule->model != RBX_C11)
        fprintf(out, ".%c", model_letters[schedule->model]);
    if (schedule->tolerate_races)
        fputs(".r", out);
    if (schedule->weakened)
        fprintf(out, ".w%" PRIx64, schedule->weakened);
    if (schedule->stop_at)
        fprintf(out, ".k%" PRIx64, schedule->stop_at);
    if (schedule->barriers)
        fprintf(out, ".b%x", schedule->barriers);
    if (schedule->unroll)
        fprintf(out, ".u%x", schedule->unroll);
    if (schedule->threads)
        fprintf(out, ".n%x%x", schedule->threads, schedule->operations);
    if (schedule->path)
        fprintf(out, ".p%s", schedule->path);
    return id = rb_close_text(&stream);
}

static bool add_branch(uint64_t number, struct rbx_schedule *schedule)
{
    unsigned at = 0;
    while (at < RBX_MOST_BRANCHES && schedule->branches[at].step)
        at++;
    if (at < RBX_MOST_BRANCHES)
        schedule->branches[at] = (struct rbx_branch){(uint16_t)(number >> 16), (uint16_t)number};
    return at < RBX_MOST_BRANCHES && number <= UINT32_MAX;
}

static bool parse_number(char letter, uint64_t number, struct rbx_schedule *schedule)
{
    switch (letter) {
    case 'v':
        schedule->variation = number;
        return true;
    case 't':
        schedule->trims = number;
        return true;
    case 'y':
        schedule->style = (enum rbx_style)number;
        return number <= RBX_STOPS_AT_PLACES;
    case 'g':
        return add_branch(number, schedule);
    case 'u':
        schedule->unroll = (unsigned)number;
        return true;
    case 'k':
        schedule->stop_at = number;
        return true;
    case 'w':
        schedule->weakened = number;
        return number % 8 <= __ATOMIC_SEQ_CST;
    case 'b':
        schedule->barriers = (enum rbx_barriers)number;
        return number <= RBX_BARRIERS_UNSUPPORTED;
    case 'n':
        schedule->threads = (unsigned)(number / 16);
        schedule->operations = number % 16;
        return number / 16 >= 2 && number / 16 <= 4 && number % 16 >= 1 && number % 16 <= 6;
    default:
        return false;
    }
}

static bool parse_parts(const char *text, struct rbx_schedule *schedule)
{
    while (text[0] == '.' && text[1]) {
        char letter = text[1];
        size_t length = strspn(text += 2, digits);
        if (letter == 'p') {
            schedule->path = text;
            return *text && !text[strspn(text, "0123456789abcdef:,u")];
        }
        const char *model = memchr(model_letters, letter, sizeof model_letters);
        if (!length && model)
            schedule->model = (enum rbx_model_name)(model - model_letters);
        else if (!length && letter == 'r')
            schedule->tolerate_races = true;
        else if (!length || length > 16 ||
                 !parse_number(letter, strtoull(text, NULL, 16), schedule))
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
