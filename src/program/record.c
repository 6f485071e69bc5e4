#include "program/record.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "program/escaping.h"

static struct rb_field *append(struct rb_record *record, const char *name, const char *label)
{
    if (record->count == RB_MAX_FIELDS)
        abort();
    struct rb_field *field = &record->fields[record->count++];
    *field = (struct rb_field){.name = name, .label = label};
    return field;
}

void rb_put_text(struct rb_record *record, const char *name, const char *label, const char *value)
{
    append(record, name, label)->text = value;
}

void rb_put_json(struct rb_record *record, const char *name, const char *json)
{
    struct rb_field *field = append(record, name, NULL);
    field->text = json;
    field->is_json = true;
}

void rb_put_count(struct rb_record *record, const char *name, const char *label, int64_t value)
{
    struct rb_field *field = append(record, name, label);
    if (value != RB_NO_COUNT)
        snprintf(field->literal, sizeof field->literal, "%" PRId64, value);
}

void rb_put_real(struct rb_record *record, const char *name, const char *label, double value)
{
    struct rb_field *field = append(record, name, label);
    if (isfinite(value))
        snprintf(field->literal, sizeof field->literal, "%.10g", value);
}

void rb_put_bool(struct rb_record *record, const char *name, const char *label, bool value)
{
    struct rb_field *field = append(record, name, label);
    snprintf(field->literal, sizeof field->literal, "%s", value ? "true" : "false");
}

void rb_put_verdict(struct rb_record *record, const struct rb_verdict *verdict)
{
    rb_put_text(record, "outcome", "Outcome", rb_outcome_name(verdict->outcome));
    rb_put_text(record, "detail", "Detail", verdict->outcome == RB_OK ? NULL : verdict->detail);
}

static void print_text(const struct rb_record *record)
{
    for (const struct rb_field *field = record->fields; field < record->fields + record->count;
         field++)
        if (field->label && (field->text || field->literal[0]))
            printf("%-14s: %s\n", field->label, field->text ? field->text : field->literal);
}

static void print_csv_cell(const char *text)
{
    if (!strpbrk(text, ",\"\r\n")) {
        fputs(text, stdout);
        return;
    }
    putchar('"');
    for (; *text; text++)
        printf(*text == '"' ? "\"%c" : "%c", *text);
    putchar('"');
}

static void print_csv(const struct rb_record *record)
{
    for (size_t i = 0; i < record->count; i++)
        printf("%s%c", record->fields[i].name, i + 1 < record->count ? ',' : '\n');
    for (size_t i = 0; i < record->count; i++) {
        const struct rb_field *field = &record->fields[i];
        print_csv_cell(field->text ? field->text : field->literal);
        putchar(i + 1 < record->count ? ',' : '\n');
    }
}

void rb_record_write_json(const struct rb_record *record, FILE *out)
{
    for (size_t i = 0; i < record->count; i++) {
        const struct rb_field *field = &record->fields[i];
        fprintf(out, "%s\"%s\": ", i ? ", " : "{", field->name);
        if (field->text && field->is_json)
            fputs(field->text, out);
        else if (field->text)
            rb_write_json_string(field->text, out);
        else
            fputs(field->literal[0] ? field->literal : "null", out);
    }
    fputc('}', out);
}

static void print_json(const struct rb_record *record)
{
    rb_record_write_json(record, stdout);
    putchar('\n');
}

void rb_record_print(const struct rb_record *record, enum rb_format format)
{
    if (format == RB_TEXT)
        print_text(record);
    else if (format == RB_CSV)
        print_csv(record);
    else
        print_json(record);
}

struct rb_option rb_format_option(unsigned *format)
{
    static const struct rb_choice formats[] = {[RB_TEXT] = {.name = "text"},
                                               [RB_CSV] = {.name = "csv"},
                                               [RB_JSON] = {.name = "json"},
                                               {0}};
    return (struct rb_option){
        .names = {"format"},
        .argument = "text|csv|json",
        .help = "How to print the result. Default: text.",
        .choice = format,
        .choices = formats,
    };
}
