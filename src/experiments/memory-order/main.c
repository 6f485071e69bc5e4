/* bin/memory-order: what the CPU reorders, what it costs to stop it, and why. */
#include "experiments/memory-order/experiments.h"
#include "experiments/memory-order/traced.h"
#include "program/describe.h"
#include "program/host.h"

enum { FALSE_SHARING = LITMUS_TESTS, PING_PONG, FENCES, MESI, LOST_WAKEUP, CACHE, STACK_TRANSFERS };

/* With two lines a cache, it shows every state, both kinds of write-back, and that the line to go
 * is the least recently used and not the first to have come. */
#define DEFAULT_SCRIPT "0rA,0wA,1rA,0wA,0rB,0rA,0rC,0rB,1rA,1wB"

static const struct rb_choice algorithms[] = {
    [SB] = {"sb", NULL, "store buffering: each thread stores, then loads"},
    [MP] = {"mp", NULL, "message passing: can a reader see the flag and old data?"},
    [LB] = {"lb", NULL, "load buffering: each thread loads, then stores"},
    [FALSE_SHARING] = {"false-sharing", NULL, "private, same-line and shared counters"},
    [PING_PONG] = {"ping-pong", NULL, "the cost of moving a cache line between cores"},
    [FENCES] = {"fences", NULL, "the cost of each barrier and atomic operation"},
    [MESI] = {"mesi", NULL, "a model of caches, store buffers and invalidate queues"},
    [LOST_WAKEUP] = {"lost-wakeup", NULL, "a forced missed wake-up, as the watchdog sees it"},
    [CACHE] = {"cache", NULL, "a model of small caches: evictions and write-backs"},
    [STACK_TRANSFERS] = {"stack-transfers", NULL,
                         "on that model, a search and a push of each stack"},
    {0},
};
static const struct rb_choice orders[] = {
    {.name = "relaxed"}, {.name = "acq-rel"}, {.name = "seq-cst"}, {.name = "fence"}, {0}};
static const struct rb_choice tests[] = {{.name = "sb"}, {.name = "mp"}, {.name = "lb"}, {0}};

static uint64_t rounds = 500000;
static unsigned order = RELAXED, test = MP, machine = WEAK, barriers = NO_BARRIER;
static uint64_t cache_lines = RB_UNSET, cores = 4, depth = 8;
static unsigned traced_variant = RB_MAX_ALGORITHMS;
static const char *script = DEFAULT_SCRIPT;

static unsigned capacity_or(unsigned otherwise)
{
    return cache_lines == RB_UNSET ? otherwise : (unsigned)cache_lines;
}

static void run(struct rb_experiment *experiment)
{
    unsigned algorithm = experiment->algorithm;
    if (algorithm <= PING_PONG && rb_cpu_count() < 2)
        rb_warn("warning: with one CPU the threads take turns, so this test cannot show anything");
    if (algorithm <= FENCES)
        rb_put_count(&experiment->record, "rounds", "Rounds", (int64_t)rounds);

    if (algorithm < LITMUS_TESTS) {
        rb_put_text(&experiment->record, "order", "Order", orders[order].name);
        run_litmus(experiment, algorithm, order, rounds);
    } else if (algorithm == FALSE_SHARING) {
        measure_false_sharing(experiment, rounds);
    } else if (algorithm == PING_PONG) {
        measure_ping_pong(experiment, rounds);
    } else if (algorithm == FENCES) {
        measure_fences(experiment, rounds);
    } else if (algorithm == MESI) {
        show_model(experiment, (struct mesi_setup){test, machine, barriers, cache_lines == 1});
    } else if (algorithm == CACHE) {
        play_script(experiment, script,
                    (struct cache_setup){cores_in_script(script), capacity_or(2)});
    } else if (algorithm == STACK_TRANSFERS) {
        count_stack_transfers(experiment, (struct cache_setup){(unsigned)cores, capacity_or(512)},
                              (unsigned)depth, traced_variant);
    } else {
        lose_a_wakeup(experiment);
    }
}

int main(int argc, char **argv)
{
    static struct rb_experiment experiment = {
        .name = "memory-order", .algorithms = algorithms, .run = run};
    struct rb_choice variants[RB_MAX_ALGORITHMS + 1];
    rb_algorithm_choices(&rb_traced_stack, variants);
    /* clang-format off */
    const struct rb_option flags[] = {
        {'n', {"ops", "rounds"}, "N", "Rounds to run. Default: 500000.",
         .number = &rounds, .min = 1, .max = UINT64_C(1) << 40},
        {0, {"order"}, "relaxed|acq-rel|seq-cst|fence",
         "The order of a litmus test's accesses; 'fence' puts a seq_cst fence between relaxed ones. "
         "Default: relaxed.", .choice = &order, .choices = orders},
        {0, {"test"}, "sb|mp|lb", "The program that -x mesi traces. Default: mp.",
         .choice = &test, .choices = tests},
        {0, {"machine"}, "sequential|tso|weak", "The machine that -x mesi traces. Default: weak.",
         .choice = &machine, .choices = machine_names},
        {0, {"barriers"}, "none|write|read|both|full", "The barriers that -x mesi traces. Default: none.",
         .choice = &barriers, .choices = barrier_names},
        {0, {"cache-lines"}, "N",
         "The lines that each cache of a model holds. Default: 2, and 512 for -x stack-transfers.",
         .number = &cache_lines, .min = 1, .max = 1 << 20},
        {0, {"accesses"}, "LIST",
         "What -x cache plays: each is a core, r or w, and a line. Default: " DEFAULT_SCRIPT ".",
         .text = &script},
        {0, {"cores"}, "N", "The cores of -x stack-transfers. Default: 4.",
         .number = &cores, .min = 1, .max = MAX_CORES},
        {0, {"depth"}, "N", "The elements in the stack of -x stack-transfers. Default: 8.",
         .number = &depth, .max = 1024},
        {0, {"trace"}, "VARIANT", "Make -x stack-transfers tell each step of this variant.",
         .choice = &traced_variant, .choices = variants},
    };
    /* clang-format on */
    struct rb_options options = {.summary =
                                     "Shows what the CPU reorders, and what it costs to stop it."};
    rb_options_add(&options, flags, RB_LENGTH(flags));
    rb_experiment_parse(&experiment, &options, argc, argv);
    rb_experiment_main(&experiment);
}
