/* Command-line flags. One table drives parsing, validation and help, in every program. */
#ifndef RB_PROGRAM_OPTIONS_H
#define RB_PROGRAM_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RB_MAX_OPTIONS 48
#define RB_MAX_CHOICES 16

/* Marks a number that the user did not give, where the default depends on other flags. */
#define RB_UNSET UINT64_MAX

struct rb_choice {
    const char *name;
    const char *alias;   /* optional */
    const char *summary; /* optional */
};

/* Exactly one of the destinations is set, and it decides how the value is read. */
struct rb_option {
    char letter;          /* optional */
    const char *names[3]; /* long names; messages use the one that was typed */
    const char *argument; /* what help calls the value */
    const char *help;

    bool *on;          /* takes no value */
    uint64_t *number;  /* a whole number in [min, max] */
    double *real;      /* a number in [min, max] */
    uint64_t *bytes;   /* a size such as 512M */
    const char **text; /* not empty */
    unsigned *choice;  /* an index into `choices`, which ends at a NULL name */

    uint64_t min, max;
    const struct rb_choice *choices;
};

struct rb_options {
    const char *summary;
    const char *operand_name; /* if one argument that is no flag is required */
    const char **operand;
    size_t count;
    struct rb_option table[RB_MAX_OPTIONS];
};

void rb_options_add(struct rb_options *options, const struct rb_option *rows, size_t count);

/* Fills the destinations. Exits with 0 after --help or --version, and with 2 on bad usage. */
void rb_options_parse(const struct rb_options *options, int argc, char **argv);

/* The -S flag, and what to do after parsing: pick a seed if it is 0. */
struct rb_option rb_seed_option(uint64_t *seed);
void rb_settle_seed(uint64_t *seed);

#endif
