/* Stand-ins for the calls of the C library that keep something from one call to the next. */
#include <stdlib.h>
#include <unistd.h>

#include "explore/runtime/hook.h"

static char *rest_of_text RBX_PER_SCHEDULE;

static char *next_token(char *text, const char *separators, char **rest)
{
    rbx_plain_write(rest, sizeof *rest);
    text = text ? text : *rest;
    if (!text)
        return NULL;
    rbx_settle();
    rbx_plain_read(text, strspn(text, separators) + 1);
    char *token = strtok_r(text, separators, rest);
    if (token && *rest != token + strlen(token))
        rbx_plain_write(*rest - 1, 1);
    rbx_effect();
    return token;
}

char *standin_strtok(char *text, const char *separators)
{
    RBX_HOOK;
    rbx_step(&rest_of_text, RBX_WRITES);
    return next_token(text, separators, &rest_of_text);
}

char *standin_strtok_r(char *text, const char *separators, char **rest)
{
    RBX_HOOK;
    return next_token(text, separators, rest);
}

int standin_rand_r(unsigned *seed)
{
    RBX_HOOK;
    rbx_plain_write(seed, sizeof *seed);
    return rand_r(seed);
}
