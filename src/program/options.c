#include "program/options.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "build_info.h"
#include "program/output.h"
#include "sync/fail.h"
#include "sync/os.h"
#include "sync/random.h"

/* getopt_long() codes past any letter. LONG_NAMES + 3 * row + n is the row's nth name. */
enum { HELP = 256, VERSION, LONG_NAMES };
enum { NAMES = RB_LENGTH(((struct rb_option *)0)->names), HELP_COLUMN = 8, HELP_WIDTH = 80 };

void rb_options_add(struct rb_options *options, const struct rb_option *rows, size_t count)
{
    if (options->count + count > RB_MAX_OPTIONS)
        abort();
    memcpy(options->table + options->count, rows, count * sizeof *rows);
    options->count += count;
}

static bool read_number(const char *text, uint64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoull(text, &end, 10);
    return isdigit((unsigned char)*text) && !*end && !errno;
}

/* Reads a plain decimal. Returns where it ends, or NULL. */
static const char *read_real(const char *text, double *value)
{
    char *end;
    *value = strtod(text, &end);
    return end > text && end == text + strspn(text, "0123456789.") ? end : NULL;
}

static bool read_bytes(const char *text, uint64_t *bytes)
{
    static const char prefixes[] = "KMGT";
    double value;
    const char *unit = read_real(text, &value);
    if (!unit)
        return false;
    const char *prefix = *unit ? strchr(prefixes, toupper((unsigned char)*unit)) : NULL;
    if (prefix) {
        value *= (double)(UINT64_C(1024) << 10 * (prefix - prefixes));
        unit += strcasecmp(unit + 1, "iB") ? 1 : 2;
    }
    if (value < 1 || value > 0x1p62 || (*unit && strcasecmp(unit, "B") != 0))
        return false;
    *bytes = (uint64_t)value;
    return true;
}

static bool read_choice(const struct rb_choice *choices, const char *text, unsigned *index)
{
    for (*index = 0; choices[*index].name; ++*index)
        if (!strcmp(text, choices[*index].name) ||
            (choices[*index].alias && !strcmp(text, choices[*index].alias)))
            return true;
    return false;
}

static bool read_value(const struct rb_option *option, const char *text)
{
    if (option->on)
        return *option->on = true;
    if (option->number)
        return read_number(text, option->number) && *option->number >= option->min &&
               *option->number <= option->max;
    if (option->real) {
        const char *end = read_real(text, option->real);
        return end && !*end && *option->real >= (double)option->min &&
               *option->real <= (double)option->max;
    }
    if (option->bytes)
        return read_bytes(text, option->bytes);
    if (option->choice)
        return read_choice(option->choices, text, option->choice);
    *option->text = text;
    return *text != '\0';
}

static const char *allowed(const struct rb_option *option)
{
    static char text[512];
    if (option->on)
        return "no value";
    if (option->bytes)
        return "a size above zero, such as 512M, 2G or 2GiB";
    if (option->text)
        return "a value that is not empty";
    if (!option->choice) {
        snprintf(text, sizeof text, "a %snumber from %" PRIu64 " to %" PRIu64,
                 option->number ? "whole " : "", option->min, option->max);
        return text;
    }
    strcpy(text, "one of");
    for (const struct rb_choice *choice = option->choices; choice->name; choice++) {
        size_t used = strlen(text);
        snprintf(text + used, sizeof text - used, "%s %s%s%s", choice == option->choices ? "" : ",",
                 choice->name, choice->alias ? " or " : "", choice->alias ? choice->alias : "");
    }
    return text;
}

static void print_wrapped(const char *text)
{
    while (*text) {
        int length = (int)strlen(text);
        if (length > HELP_WIDTH - HELP_COLUMN) {
            const char *space = memrchr(text, ' ', HELP_WIDTH - HELP_COLUMN);
            length = space ? (int)(space - text) : length;
        }
        printf("%*s%.*s\n", HELP_COLUMN, "", length, text);
        text += length + (text[length] == ' ');
    }
}

static void print_help(const struct rb_options *options)
{
    printf("Usage: %s [options]%s%s\n\n%s\n\n", program_invocation_short_name,
           options->operand ? " " : "", options->operand ? options->operand_name : "",
           options->summary);
    for (size_t row = 0; row < options->count; row++) {
        const struct rb_option *option = &options->table[row];
        printf("  ");
        if (option->letter)
            printf("-%c, ", option->letter);
        for (size_t n = 0; n < NAMES && option->names[n]; n++)
            printf("%s--%s", n ? ", " : "", option->names[n]);
        printf("%s%s\n", option->on ? "" : " ", option->on ? "" : option->argument);
        print_wrapped(option->help);
        for (const struct rb_choice *choice = option->choices; choice && choice->summary; choice++)
            printf("%*s%s%s%s: %s\n", HELP_COLUMN + 2, "", choice->name,
                   choice->alias ? " or " : "", choice->alias ? choice->alias : "",
                   choice->summary);
    }
    printf("  -h, --help\n  --version\n\n"
           "Exit status: 0 ok; 1 corrupt, crashed or hung; 2 bad usage; 3 out of a resource;\n"
           "130 interrupted.\n");
}

/* The row that a getopt_long() code stands for, and the flag as it was typed. */
static const struct rb_option *look_up(const struct rb_options *options, int code, char flag[64])
{
    if (code >= LONG_NAMES) {
        const struct rb_option *option = &options->table[(code - LONG_NAMES) / NAMES];
        snprintf(flag, 64, "--%s", option->names[(code - LONG_NAMES) % NAMES]);
        return option;
    }
    snprintf(flag, 64, "-%c", code);
    for (size_t row = 0; code && row < options->count; row++)
        if (options->table[row].letter == code)
            return &options->table[row];
    return NULL;
}

static void to_getopt(const struct rb_options *options, char *letters, struct option *names)
{
    letters = stpcpy(letters, ":h");
    *names++ = (struct option){"help", no_argument, NULL, HELP};
    *names++ = (struct option){"version", no_argument, NULL, VERSION};
    for (size_t row = 0; row < options->count; row++) {
        const struct rb_option *option = &options->table[row];
        if (option->letter)
            letters += sprintf(letters, "%c%s", option->letter, option->on ? "" : ":");
        for (size_t n = 0; n < NAMES && option->names[n]; n++)
            *names++ =
                (struct option){option->names[n], option->on ? no_argument : required_argument,
                                NULL, (int)(LONG_NAMES + NAMES * row + n)};
    }
}

void rb_options_parse(const struct rb_options *options, int argc, char **argv)
{
    char letters[2 * RB_MAX_OPTIONS + 3];
    struct option names[NAMES * RB_MAX_OPTIONS + 3] = {0};
    to_getopt(options, letters, names);

    for (int code; (code = getopt_long(argc, argv, letters, names, NULL)) != -1;) {
        if (code == 'h' || code == HELP || code == VERSION) {
            if (code == VERSION)
                printf("reclaimbench %s\n", RB_VERSION);
            else
                print_help(options);
            rb_flush_output();
            exit(RB_EXIT_OK);
        }
        char flag[64];
        bool misused = code == '?' || code == ':';
        const struct rb_option *option = look_up(options, misused ? optopt : code, flag);
        if (!option)
            rb_fail(RB_EXIT_USAGE, "unknown option '%s'; --help lists them",
                    optopt > ' ' && optopt < HELP ? flag : argv[optind - 1]);
        if (misused)
            rb_fail(RB_EXIT_USAGE, "%s takes %s", flag, allowed(option));
        if (!read_value(option, optarg))
            rb_fail(RB_EXIT_USAGE, "%s '%.80s': expected %s", flag, optarg, allowed(option));
    }
    if (options->operand && optind == argc)
        rb_fail(RB_EXIT_USAGE, "expected a %s; --help says more", options->operand_name);
    if (options->operand)
        *options->operand = argv[optind++];
    if (optind < argc)
        rb_fail(RB_EXIT_USAGE, "unexpected argument '%.80s'; --help lists the options",
                argv[optind]);
}

struct rb_option rb_seed_option(uint64_t *seed)
{
    return (struct rb_option){
        'S',
        {"seed"},
        "N",
        "Seed for every random choice. Default: 0, which picks one and reports it.",
        .number = seed,
        .max = INT64_MAX};
}

void rb_settle_seed(uint64_t *seed)
{
    /* Small enough to survive a spreadsheet or a JSON reader that uses doubles. */
    if (*seed == 0)
        *seed = 1 + rb_mix(rb_now_ns() ^ (uint64_t)getpid() << 40) % INT32_MAX;
}
