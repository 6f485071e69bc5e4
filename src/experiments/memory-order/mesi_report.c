/* Prints what the models find. */
#include "experiments/memory-order/experiments.h"

const struct rb_choice machine_names[] = {
    [SEQUENTIAL] = {.name = "sequential"}, [TSO] = {.name = "tso"}, [WEAK] = {.name = "weak"}, {0}};
const struct rb_choice barrier_names[] = {
    [NO_BARRIER] = {.name = "none"},   [WRITE_BARRIER] = {.name = "write"},
    [READ_BARRIER] = {.name = "read"}, [BOTH_BARRIERS] = {.name = "both"},
    [FULL_BARRIER] = {.name = "full"}, {0}};

/* "00* 01 10", where the star marks the weak one. */
static const char *list_outcomes(enum litmus test, unsigned reachable)
{
    static char text[4 * OUTCOMES + 1];
    char *end = text;
    for (unsigned outcome = 0; outcome < OUTCOMES; outcome++)
        if (reachable >> outcome & 1)
            end += sprintf(end, "%s%u%u%s", end > text ? " " : "", outcome / 2, outcome % 2,
                           outcome == programs[test].weak_outcome ? "*" : "");
    return text;
}

static void print_matrix(bool one_line, FILE *out)
{
    fputs("Reachable outcomes (r0 r1); * marks the weak one.\n\ntest machine   ", out);
    for (unsigned barriers = 0; barriers < BARRIER_KINDS; barriers++)
        fprintf(out, " %-13s", barrier_names[barriers].name);
    for (unsigned row = 0; row < LITMUS_TESTS * MACHINES; row++) {
        struct mesi_setup setup = {row / MACHINES, row % MACHINES, NO_BARRIER, one_line};
        fprintf(out, "\n%-4s %-10s", programs[setup.test].name, machine_names[setup.machine].name);
        for (; setup.barriers < BARRIER_KINDS; setup.barriers++)
            fprintf(out, " %-13s", list_outcomes(setup.test, mesi_explore(setup, NULL).reachable));
    }
    fputs("\n\n", out);
}

void show_model(struct rb_experiment *experiment, struct mesi_setup setup)
{
    FILE *out = rb_experiment_out(experiment);
    const struct program *program = &programs[setup.test];
    fputs("This is a MODEL of two cores, not a measurement of this CPU.\n", out);
    if (setup.one_line)
        fputs("Each cache holds one line, so x and y evict each other.\n", out);
    if (experiment->format == RB_TEXT)
        print_matrix(setup.one_line, out);
    fprintf(out, "%s on the %s machine, with barriers: %s\n%s\n\n", program->name,
            machine_names[setup.machine].name, barrier_names[setup.barriers].name, program->source);
    struct mesi_result result = mesi_explore(setup, out);
    bool weak = result.reachable >> program->weak_outcome & 1;
    fputc('\n', out);

    struct rb_record *record = &experiment->record;
    rb_put_bool(record, "model", NULL, true);
    rb_put_text(record, "test", NULL, program->name);
    rb_put_text(record, "machine", NULL, machine_names[setup.machine].name);
    rb_put_text(record, "barriers", NULL, barrier_names[setup.barriers].name);
    rb_put_count(record, "states", "States", result.states);
    rb_put_text(record, "reachable", "Reachable", list_outcomes(setup.test, result.reachable));
    rb_put_count(record, "weak_outcomes", NULL, weak);
    rb_put_count(record, "cache_lines", NULL, setup.one_line ? 1 : VARIABLES);
}

void introduce_caches(struct rb_experiment *experiment, struct cache_setup setup)
{
    fputs("This is a MODEL of MESI caches, not a measurement of this CPU.\n",
          rb_experiment_out(experiment));
    rb_put_bool(&experiment->record, "model", NULL, true);
    rb_put_count(&experiment->record, "model_cores", "Model cores", setup.cores);
    rb_put_count(&experiment->record, "cache_lines", "Lines a cache", setup.capacity);
}
