#include "program/describe.h"

#include <stdio.h>
#include <string.h>

#include "build_info.h"
#include "program/host.h"
#include "program/record.h"

enum { LIST_SIZE = 512 };

static const char *join_names(const struct rb_choice *choices, char list[LIST_SIZE])
{
    list[0] = '\0';
    for (; choices && choices->name; choices++)
        snprintf(list + strlen(list), LIST_SIZE - strlen(list), "%s%s", list[0] ? "," : "",
                 choices->name);
    return list;
}

static const char *join_unsafe(const struct rb_algorithm *variants, char list[LIST_SIZE])
{
    struct rb_choice unsafe[RB_MAX_ALGORITHMS + 1] = {0};
    for (size_t i = 0, count = 0; variants && i < RB_MAX_ALGORITHMS; i++)
        if (variants[i].unsafe)
            unsafe[count++].name = variants[i].name;
    return join_names(unsafe, list);
}

void rb_describe(const struct rb_description *description)
{
    const struct rb_scheme *scheme = description->scheme;
    char algorithms[LIST_SIZE], unsafe[LIST_SIZE], demos[LIST_SIZE], scans[LIST_SIZE];
    struct rb_record record = {0};
    rb_put_count(&record, "format_version", NULL, RB_FORMAT_VERSION);
    rb_put_text(&record, "structure", NULL, description->structure);
    rb_put_text(&record, "kind", NULL, description->kind);
    rb_put_text(&record, "scheme", NULL, scheme ? scheme->name : NULL);
    rb_put_text(&record, "algorithms", NULL, join_names(description->algorithms, algorithms));
    rb_put_text(&record, "demos", NULL, join_names(description->demos, demos));
    rb_put_text(&record, "scans", NULL, join_names(description->scans, scans));
    rb_put_bool(&record, "many_consumers", NULL, description->many_consumers);
    rb_put_json(&record, "demo_runs", description->demo_runs ? description->demo_runs : "[]");
    rb_put_text(&record, "launcher", NULL, description->launcher);
    rb_put_bool(&record, "unsafe", NULL, scheme && scheme->unsafe);
    rb_put_text(&record, "unsafe_algorithms", NULL, join_unsafe(description->variants, unsafe));
    rb_put_bool(&record, "stalls", NULL, scheme && !scheme->left_to_structure);
    rb_put_bool(&record, "leaks", NULL, scheme && scheme->leaks);
    rb_put_text(&record, "allocator", NULL, rb_allocator_name());
    rb_put_text(&record, "compiler", NULL, RB_COMPILER);
    rb_put_text(&record, "flags", NULL, RB_BUILD_FLAGS);
    rb_record_print(&record, RB_JSON);
    rb_flush_output();
}

struct rb_option rb_describe_option(bool *wanted)
{
    return (struct rb_option){
        .names = {"describe"},
        .help = "Print what this binary is, as JSON, and exit.",
        .on = wanted,
    };
}
