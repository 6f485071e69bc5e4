/* -x stack-transfers: what one search and one push cost each variant of the stack, on the model of
 * finite caches.
 *
 * The last core fills the stack. Before each counted operation, which is core 0's, every core in
 * turn searches to the bottom, as in a run that mostly reads. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "experiments/memory-order/experiments.h"
#include "experiments/memory-order/traced.h"
#include "reclaim/schemes/none.h"
#include "structure/operation.h"

enum { SEARCH, PUSH, OPERATIONS };
enum { BOTTOM_KEY = 1 };

/* After one, a small cache may still hold lines that the pushes modified. */
enum { WARMING_ROUNDS = 2 };

static const char *const operation_names[] = {[SEARCH] = "search", [PUSH] = "push"};

struct trial {
    const struct rb_algorithm *variant;
    struct caches *caches;
    struct rb_thread *threads[MAX_CORES];
    void *stack;
};

static void perform(struct trial *trial, unsigned core, enum rb_verb verb, rb_key key)
{
    struct rb_operation op = {.verb = verb, .key = key};
    trace_as_core(core);
    rb_apply(RB_STACK, trial->variant, trial->threads[core], trial->stack, &op);
}

static void count_variant(const struct rb_algorithm *variant, struct cache_setup setup,
                          unsigned depth, FILE *trace, int64_t counts[OPERATIONS][EVENTS])
{
    struct trial trial = {.variant = variant,
                          .caches = caches_create(setup.cores, setup.capacity, traced_line_name)};
    struct rb_domain *domain = rb_domain_create(
        &rb_scheme, (struct rb_domain_config){.node = variant->node, .threads = setup.cores});
    for (unsigned core = 0; core < setup.cores; core++)
        trial.threads[core] = rb_attach(domain);
    start_tracing(trial.caches);
    trial.stack = variant->create(trial.threads[0], (struct rb_sizing){.threads = setup.cores});
    for (unsigned i = 0; i < depth; i++)
        perform(&trial, setup.cores - 1, RB_ADD, BOTTOM_KEY + i);

    for (unsigned operation = 0; operation < OPERATIONS; operation++) {
        for (unsigned turn = 0; turn < WARMING_ROUNDS * setup.cores; turn++)
            perform(&trial, turn % setup.cores, RB_READ, BOTTOM_KEY);
        if (trace)
            fprintf(trace, "One %s under %s, but for its plain hits:\n", operation_names[operation],
                    variant->name);
        memset(trial.caches->counts, 0, sizeof trial.caches->counts);
        trial.caches->trace = trace;
        if (operation == SEARCH)
            perform(&trial, 0, RB_READ, BOTTOM_KEY);
        else
            perform(&trial, 0, RB_ADD, BOTTOM_KEY + depth);
        trial.caches->trace = NULL;
        memcpy(counts[operation], trial.caches->counts, sizeof trial.caches->counts);
        if (trace)
            fputc('\n', trace);
    }
    rb_domain_destroy(domain);
    free(trial.caches);
}

/* A row of the table, and fields such as item_rwlock_search_transfers. */
static void report(struct rb_experiment *experiment, unsigned variant, unsigned operation,
                   const int64_t counts[EVENTS])
{
    static char fields[RB_MAX_ALGORITHMS][OPERATIONS][EVENTS][64];
    FILE *out = rb_experiment_out(experiment);
    const char *name = rb_traced_stack.algorithms[variant].name;
    fprintf(out, "%-7s %-12s", operation_names[operation], name);
    for (enum event event = 0; event < EVENTS; event++) {
        char *field = fields[variant][operation][event];
        snprintf(field, sizeof fields[0][0][0], "%s_%s_%s", name, operation_names[operation],
                 event_names[event].field);
        for (char *dash; (dash = strchr(field, '-'));)
            *dash = '_';
        rb_put_count(&experiment->record, field, NULL, counts[event]);
        fprintf(out, "  %*" PRId64, (int)strlen(event_names[event].heading), counts[event]);
    }
    fputc('\n', out);
}

void count_stack_transfers(struct rb_experiment *experiment, struct cache_setup setup,
                           unsigned depth, unsigned traced_variant)
{
    FILE *out = rb_experiment_out(experiment);
    introduce_caches(experiment, setup);
    fprintf(out, "Every core has just searched a stack of depth %u. Then core 0 acts once.\n\n",
            depth);
    rb_put_count(&experiment->record, "depth", NULL, depth);

    int64_t counts[RB_MAX_ALGORITHMS][OPERATIONS][EVENTS];
    unsigned variants = 0;
    for (; variants < RB_MAX_ALGORITHMS && rb_traced_stack.algorithms[variants].name; variants++) {
        count_variant(&rb_traced_stack.algorithms[variants], setup, depth,
                      variants == traced_variant ? out : NULL, counts[variants]);
        rb_counter_add(&experiment->threads[0].steps, 1);
    }

    fprintf(out, "%-20s", "");
    for (enum event event = 0; event < EVENTS; event++)
        fprintf(out, "  %s", event_names[event].heading);
    fputc('\n', out);
    for (unsigned operation = 0; operation < OPERATIONS; operation++) {
        for (unsigned variant = 0; variant < variants; variant++)
            report(experiment, variant, operation, counts[variant][operation]);
        fputc('\n', out);
    }
}
