/* A result record: named values in order, printed as text, CSV or JSON.
 *
 * Building and printing one allocates nothing, so a record can be written after a crash has left
 * the heap in any state. */
#ifndef RB_PROGRAM_RECORD_H
#define RB_PROGRAM_RECORD_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "program/options.h"
#include "program/outcome.h"
#include "program/output.h"

#define RB_FORMAT_VERSION 1
#define RB_MAX_FIELDS 128

/* Values that were not measured: null in JSON, empty in CSV, and left out of text. So are a NULL
 * text and a real that is not finite. */
#define RB_NO_COUNT INT64_MIN
#define RB_NO_REAL ((double)NAN)

enum rb_format { RB_TEXT, RB_CSV, RB_JSON };

struct rb_field {
    const char *name;
    const char *label; /* for text output, which skips a field that has none */
    const char *text;
    bool is_json;     /* the text is JSON already */
    char literal[32]; /* a number or a truth value, where `text` is NULL; empty if not measured */
};

struct rb_record {
    size_t count;
    struct rb_field fields[RB_MAX_FIELDS];
};

/* The record keeps the pointers that it is given. */
void rb_put_text(struct rb_record *record, const char *name, const char *label, const char *value);
void rb_put_count(struct rb_record *record, const char *name, const char *label, int64_t value);
void rb_put_real(struct rb_record *record, const char *name, const char *label, double value);
void rb_put_bool(struct rb_record *record, const char *name, const char *label, bool value);

/* A value that is JSON already, such as an array. Text output leaves it out. */
void rb_put_json(struct rb_record *record, const char *name, const char *json);

/* Adds `outcome`, and `detail` unless all is well. */
void rb_put_verdict(struct rb_record *record, const struct rb_verdict *verdict);

void rb_record_print(const struct rb_record *record, enum rb_format format);

/* With no newline. */
void rb_record_write_json(const struct rb_record *record, FILE *out);

/* The --format flag, which stores an enum rb_format. */
struct rb_option rb_format_option(unsigned *format);

#endif
