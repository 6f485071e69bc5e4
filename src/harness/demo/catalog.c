#include "harness/demo/catalog.h"

#include <string.h>

#include "harness/workloads/kinds.h"
#include "program/text_stream.h"

extern const struct rb_demo rb_use_after_free_demo, rb_stack_aba_demo, rb_remove_race_demo,
    rb_tree_aba_demo, rb_torn_read_demo;

static const struct rb_demo *const demos[] = {
    &rb_use_after_free_demo, &rb_stack_aba_demo, &rb_remove_race_demo,
    &rb_tree_aba_demo,       &rb_torn_read_demo,
};

enum { DEMOS = RB_LENGTH(demos) };

static bool runs_on(const struct rb_demo *demo, const struct rb_program *program, unsigned variant)
{
    const struct rb_lesson *lesson = program->structure->algorithms[variant].lesson;
    if (demo->suits)
        return variant == 0 && demo->suits(rb_workload_for(program->structure->kind));
    return lesson && demo->runs_on(lesson);
}

static bool is_offered(const struct rb_demo *demo, const struct rb_program *program)
{
    for (unsigned variant = 0; variant < RB_MAX_ALGORITHMS; variant++)
        if (runs_on(demo, program, variant))
            return true;
    return false;
}

/* Why one that is offered cannot run, or NULL. */
static const char *obstacle(const struct rb_demo *demo, const struct rb_program *program)
{
    if (demo->suits && program->scheme->left_to_structure)
        return "there is no scheme to protect one more reader";
    if (demo->suits && !program->structure->has_demos)
        return "the structure does not set has_demos, to say that its reads take no lock";
    return NULL;
}

static void list_choices(const struct rb_program *program, bool runnable_only,
                         struct rb_choice choices[DEMOS + 1])
{
    for (size_t i = 0; i < DEMOS; i++)
        if (is_offered(demos[i], program) && !(runnable_only && obstacle(demos[i], program)))
            *choices++ = demos[i]->choice;
    *choices = (struct rb_choice){0};
}

const struct rb_choice *rb_demo_choices(const struct rb_program *program)
{
    static struct rb_choice choices[DEMOS + 1];
    list_choices(program, false, choices);
    return choices;
}

const struct rb_choice *rb_runnable_demos(const struct rb_program *program)
{
    static struct rb_choice choices[DEMOS + 1];
    list_choices(program, true, choices);
    return choices;
}

_Noreturn static void refuse_variant(const struct rb_demo *demo, const struct rb_program *program,
                                     unsigned chosen)
{
    const struct rb_algorithm *algorithms = program->structure->algorithms;
    char names[256] = "";
    for (unsigned variant = 0; variant < RB_MAX_ALGORITHMS; variant++)
        if (runs_on(demo, program, variant))
            snprintf(names + strlen(names), sizeof names - strlen(names), "%s%s",
                     *names ? " or " : "", algorithms[variant].name);
    rb_fail(RB_EXIT_USAGE, "-x '%s': expected %s, as --demo %s runs on no other variant",
            algorithms[chosen].name, names, demo->choice.name);
}

const struct rb_demo *rb_chosen_demo(const struct rb_program *program,
                                     const struct rb_config *config)
{
    const struct rb_demo *demo = demos[0];
    for (unsigned i = 0, place = 0; i < DEMOS; i++)
        if (is_offered(demos[i], program) && place++ == config->demo)
            demo = demos[i];
    if (obstacle(demo, program))
        rb_fail(RB_EXIT_USAGE, "--demo cannot be used here: %s", obstacle(demo, program));
    if (!runs_on(demo, program, config->algorithm))
        refuse_variant(demo, program, config->algorithm);
    return demo;
}

static void write_run(const struct rb_demo *demo, const struct rb_program *program,
                      const struct rb_algorithm *algorithm, FILE *out)
{
    struct rb_record run = {0};
    rb_put_text(&run, "demo", NULL, demo->choice.name);
    rb_put_text(&run, "algorithm", NULL, algorithm->name);
    rb_put_bool(&run, "about_scheme", NULL, demo->suits);
    rb_put_bool(&run, "strikes", NULL,
                demo->suits ? program->scheme->unsafe : demo->strikes(algorithm));
    rb_record_write_json(&run, out);
}

char *rb_demo_runs(const struct rb_program *program)
{
    struct rb_text_stream json;
    FILE *out = rb_open_text(&json);
    const char *separator = "";
    fputc('[', out);
    for (size_t i = 0; i < DEMOS; i++) {
        for (unsigned variant = 0; variant < RB_MAX_ALGORITHMS; variant++) {
            if (obstacle(demos[i], program) || !runs_on(demos[i], program, variant))
                continue;
            fputs(separator, out);
            write_run(demos[i], program, &program->structure->algorithms[variant], out);
            separator = ", ";
        }
    }
    fputc(']', out);
    return rb_close_text(&json);
}
