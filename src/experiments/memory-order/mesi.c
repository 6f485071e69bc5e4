/* A step is one of three things on one core: it executes its next instruction, moves a store from
 * its buffer into its cache, or applies a queued invalidation. Loads execute in order, so the model
 * never shows load buffering, though some real CPUs do. */
#include "experiments/memory-order/mesi.h"

#include <stdlib.h>
#include <string.h>

#include "experiments/memory-order/line.h"
#include "sync/fail.h"

enum { FIRST_ACCESS, BARRIER, SECOND_ACCESS, DONE };
enum { MAX_STATES = 4096, NO_PARENT = -1 };

/* All bytes, so that states compare with memcmp(). */
struct core {
    unsigned char next;
    unsigned char state[VARIABLES], value[VARIABLES];
    unsigned char buffered[VARIABLES]; /* 0, or the store's place in program order */
    unsigned char doomed[VARIABLES];   /* an invalidation is queued */
};

struct state {
    struct core cores[2];
    unsigned char memory[VARIABLES];
    unsigned char outcome;
};

struct search {
    struct mesi_setup setup;
    int count;
    struct visit {
        struct state state;
        int parent;
        unsigned core;
        enum variable variable;
        const char *what;        /* a format, given the variable's name */
        enum line_state evicted; /* the state in which the step evicted the other variable */
    } visits[MAX_STATES];
};

static void invalidate(struct core *core, enum variable variable)
{
    core->state[variable] = INVALID;
    core->value[variable] = core->doomed[variable] = 0;
}

static bool holds_both(const struct core *core)
{
    return core->state[X] != INVALID && core->state[Y] != INVALID;
}

/* The step has just used its own variable, so the other is the least recently used. */
static void evict(struct visit *visit)
{
    struct core *core = &visit->state.cores[visit->core];
    enum variable victim = !visit->variable;
    visit->evicted = core->state[victim];
    if (visit->evicted == MODIFIED)
        visit->state.memory[victim] = core->value[victim];
    invalidate(core, victim);
}

static void reach(struct search *search, struct visit visit)
{
    if (search->setup.one_line && holds_both(&visit.state.cores[visit.core]))
        evict(&visit);
    for (int i = search->count; i-- > 0;)
        if (!memcmp(&search->visits[i].state, &visit.state, sizeof visit.state))
            return;
    if (search->count == MAX_STATES)
        abort();
    search->visits[search->count++] = visit;
}

static bool has_any(const unsigned char per_variable[VARIABLES])
{
    return per_variable[X] || per_variable[Y];
}

/* The other core acknowledges the invalidation at once. On the weak machine it may act later. */
static const char *commit_store(struct state *state, unsigned me, enum variable variable,
                                enum machine machine)
{
    struct core *core = &state->cores[me], *other = &state->cores[!me];
    bool had_copy = other->state[variable] != INVALID;
    if (machine == WEAK && had_copy) {
        other->state[variable] = SHARED;
        other->doomed[variable] = true;
    } else {
        invalidate(other, variable);
    }
    core->state[variable] = MODIFIED;
    core->value[variable] = 1;
    core->buffered[variable] = 0;
    return !had_copy ? "writes %c = 1 to its cache"
           : machine == WEAK
               ? "writes %c = 1 to its cache; the other core only queues the invalidation"
               : "writes %c = 1 to its cache, and invalidates the other copy";
}

/* No program loads what its own thread stores, so there is no forwarding from the buffer. */
static const char *load(struct state *state, unsigned me, struct access access)
{
    struct core *core = &state->cores[me], *other = &state->cores[!me];
    enum variable variable = access.variable;
    bool miss = core->state[variable] == INVALID;
    if (miss) {
        if (other->state[variable] == MODIFIED)
            state->memory[variable] = other->value[variable];
        other->state[variable] = (unsigned char)after_foreign_access(other->state[variable], false);
        core->state[variable] =
            (unsigned char)after_own_access(INVALID, false, other->state[variable] != INVALID);
        core->value[variable] = state->memory[variable];
    }
    unsigned value = core->value[variable];
    state->outcome |= (unsigned char)(access.result == 0 ? OUTCOME(value, 0) : OUTCOME(0, value));
    if (core->doomed[variable])
        return "reads %c = 0 from its cache: STALE, as the invalidation is still in its queue";
    if (other->buffered[variable])
        return "reads %c = 0: STALE, as the store is still in the other core's buffer";
    return !miss                             ? "reads %c = 0 from its cache"
           : !value                          ? "misses, and reads %c = 0"
           : core->state[variable] == SHARED ? "misses, and gets %c = 1 from the other cache"
                                             : "misses, and reads %c = 1 from memory";
}

/* Returns NULL if the core must wait. */
static const char *execute(struct mesi_setup setup, struct state *state, unsigned me,
                           struct access access)
{
    struct core *core = &state->cores[me];
    bool full = setup.barriers == FULL_BARRIER;
    bool orders_reads = setup.barriers >= READ_BARRIER;
    bool orders_writes = setup.barriers == WRITE_BARRIER || setup.barriers >= BOTH_BARRIERS;
    if (core->next++ == BARRIER) {
        bool waits = (orders_reads && has_any(core->doomed)) || (full && has_any(core->buffered));
        return waits ? NULL : setup.barriers == NO_BARRIER ? "" : "passes its barrier";
    }
    if (!access.is_store)
        return load(state, me, access);
    if (setup.machine == SEQUENTIAL)
        return commit_store(state, me, access.variable, SEQUENTIAL);
    if (orders_writes && has_any(core->buffered))
        return NULL;
    core->buffered[access.variable] = core->next;
    return "puts %c = 1 in its store buffer";
}

static void expand(struct search *search, int from, unsigned me)
{
    struct mesi_setup setup = search->setup;
    const struct visit start = {.state = search->visits[from].state, .parent = from, .core = me};
    const struct core *core = &start.state.cores[me];
    if (core->next != DONE) {
        struct access access = programs[setup.test].threads[me][core->next == SECOND_ACCESS];
        struct visit next = start;
        next.variable = access.variable;
        next.what = execute(setup, &next.state, me, access);
        if (next.what)
            reach(search, next);
    }
    for (enum variable variable = X; variable < VARIABLES; variable++) {
        unsigned char mine = core->buffered[variable], another = core->buffered[!variable];
        struct visit next = start;
        next.variable = variable;
        if (core->doomed[variable]) {
            invalidate(&next.state.cores[me], variable);
            next.what = "applies the queued invalidation of %c";
        } else if (mine && (setup.machine == WEAK || !another || mine < another)) {
            next.what = commit_store(&next.state, me, variable, setup.machine);
        }
        if (next.what)
            reach(search, next);
    }
}

/* Each variable starts in both caches, in one of them, or in neither. */
static void start_everywhere(struct search *search)
{
    static const unsigned char holders[][2] = {
        {SHARED, SHARED}, {EXCLUSIVE, INVALID}, {INVALID, EXCLUSIVE}, {INVALID, INVALID}};
    for (size_t i = 0; i < RB_LENGTH(holders) * RB_LENGTH(holders); i++) {
        struct visit visit = {.parent = NO_PARENT, .what = ""};
        for (unsigned core = 0; core < 2; core++) {
            visit.state.cores[core].state[X] = holders[i / RB_LENGTH(holders)][core];
            visit.state.cores[core].state[Y] = holders[i % RB_LENGTH(holders)][core];
        }
        if (!search->setup.one_line ||
            !(holds_both(&visit.state.cores[0]) || holds_both(&visit.state.cores[1])))
            reach(search, visit);
    }
}

static void print_path(const struct search *search, int to, FILE *out)
{
    const struct visit *visit = &search->visits[to];
    if (visit->parent == NO_PARENT)
        fputs("  core 0    core 1\n", out);
    else
        print_path(search, visit->parent, out);
    if (visit->parent != NO_PARENT && !*visit->what)
        return;
    for (const struct core *core = visit->state.cores; core < visit->state.cores + 2; core++)
        fprintf(out, "  x:%c y:%c ", state_letter(core->state[X]), state_letter(core->state[Y]));
    if (visit->parent == NO_PARENT)
        fputs("  the caches at the start", out);
    else
        fprintf(out, "  core %u ", visit->core);
    fprintf(out, visit->what, "xy"[visit->variable]);
    if (visit->evicted != INVALID)
        fprintf(out, "; it evicts %c%s", "xy"[!visit->variable],
                visit -> evicted == MODIFIED ? ", and writes it back" : "");
    fputc('\n', out);
}

static void print_first_write_back(const struct search *search, FILE *out)
{
    for (int at = 0; at < search->count; at++) {
        if (search->visits[at].evicted == MODIFIED) {
            fputs("\nA shortest path to the eviction of a modified line:\n\n", out);
            print_path(search, at, out);
            return;
        }
    }
}

struct mesi_result mesi_explore(struct mesi_setup setup, FILE *trace)
{
    struct search *search = rb_zalloc(sizeof *search);
    struct mesi_result result = {0};
    search->setup = setup;
    start_everywhere(search);
    for (int at = 0; at < search->count; at++) {
        const struct state *state = &search->visits[at].state;
        if (state->cores[0].next == DONE && state->cores[1].next == DONE) {
            if (trace && state->outcome == programs[setup.test].weak_outcome &&
                !(result.reachable >> state->outcome & 1))
                print_path(search, at, trace);
            result.reachable |= 1U << state->outcome;
        }
        expand(search, at, 0);
        expand(search, at, 1);
    }
    if (trace && !(result.reachable >> programs[setup.test].weak_outcome & 1))
        fputs("No path leads to the weak outcome.\n", trace);
    if (trace)
        print_first_write_back(search, trace);
    result.states = (unsigned)search->count;
    free(search);
    return result;
}
