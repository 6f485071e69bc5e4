#include "explore/programs/arguments.h"

#include <stdlib.h>
#include <string.h>

#include "explore/engine/region.h"
#include "sync/fail.h"

#define FLAGS "RECLAIMBENCH_EXPLORE"
#define BLANKS " \t\n"

struct words {
    char **of;
    size_t count;
};

static struct words arguments, flags;
static const char *explored; /* `reclaimbench explore` says here what it was given */

static void add(struct words *words, char *word)
{
    words->of = rb_realloc(words->of, (words->count + 2) * sizeof word);
    words->of[words->count++] = word;
    words->of[words->count] = NULL;
}

static void sort_out(char **words)
{
    for (; *words; words++) {
        if (!strncmp(*words, "--arg=", strlen("--arg=")))
            add(&arguments, *words + strlen("--arg="));
        else if (!strcmp(*words, "--arg") && words[1])
            add(&arguments, *++words);
        else
            add(&flags, *words);
    }
}

char **rbx_take_arguments(char **argv)
{
    explored = getenv("RECLAIMBENCH_EXPLORED");
    add(&flags, argv[0]);
    if (explored) {
        add(&arguments, "program");
        sort_out(argv + 1);
        return flags.of;
    }
    for (; *argv; argv++)
        add(&arguments, *argv);
    const char *text = getenv(FLAGS);
    text = text ? text : "";
    char *rest = memcpy(rb_malloc(strlen(text) + 1), text, strlen(text) + 1);
    struct words given = {0};
    do
        add(&given, strtok_r(NULL, BLANKS, &rest));
    while (given.of[given.count - 1]);
    sort_out(given.of);
    free(given.of);
    return flags.of;
}

char **rbx_fresh_arguments(int *count)
{
    char **copy = rbx_take_scratch((arguments.count + 1) * sizeof *copy);
    for (size_t i = 0; i < arguments.count; i++) {
        size_t size = strlen(arguments.of[i]) + 1;
        copy[i] = memcpy(rbx_take_scratch(size), arguments.of[i], size);
    }
    copy[arguments.count] = NULL;
    *count = (int)arguments.count;
    return copy;
}

bool rbx_runs_as_itself(void)
{
    return !explored;
}

static void print_quoted(FILE *out, const char *word)
{
    static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
                                "_-+=.,/:@%";
    if (*word && !word[strspn(word, plain)]) {
        fprintf(out, " %s", word);
        return;
    }
    fputs(" '", out);
    for (; *word; word++)
        *word == '\'' ? fputs("'\\''", out) : fputc(*word, out);
    fputc('\'', out);
}

void rbx_print_replay(FILE *out, const char *id)
{
    if (explored) {
        fprintf(out, "%s --replay %s %s", flags.of[0], id, explored);
        return;
    }
    fprintf(out, FLAGS "='--replay %s'", id);
    for (size_t i = 0; i < arguments.count; i++)
        print_quoted(out, arguments.of[i]);
}
