/* A whole program as the subject. Its constructors, its main() and its destructors run afresh in
 * each schedule. */
#include <stdlib.h>
#include <unistd.h>

#include "explore/engine/subject.h"
#include "explore/engine/trace.h"
#include "explore/engine/warnings.h"
#include "explore/memory/memory.h"
#include "explore/memory/returns.h"
#include "explore/modules/binding.h"
#include "explore/programs/arguments.h"
#include "explore/programs/frameworks.h"
#include "explore/programs/leaks.h"
#include "explore/runtime/ending.h"
#include "explore/runtime/files.h"
#include "explore/runtime/hook.h"
#include "explore/runtime/timer.h"
#include "explore/search/sampler.h"
#include "sync/fail.h"

#define PROBED_STEPS 100000

extern const char rbx_has_cxx20 __attribute__((weak)); /* compile/prelude.h defines it */

static rbx_main *program_main;

/* Other threads may still be running. A systematic search lets them go as far as they can, since
 * the end could have come at any point of that. */
static _Noreturn void end(bool tidily, bool from_main)
{
    const void *stack = from_main ? NULL : rbx_calls[rbx_self()].stack;
    if (tidily)
        rbx_run_exit_handlers();
    rbx_settle();
    if (rbx_count(rbx_unfinished()) > 1)
        rbx_let_others_finish();
    rbx_calls[rbx_self()].stack = stack;
    if (tidily)
        rbx_look_for_leaks();
    rbx_fibers_end();
}

static void on_exit_call(bool tidily)
{
    end(tidily, false);
}

/* setenv() changes the array in place, so each schedule gets a copy. An optind of 0 has getopt()
 * start afresh, and leaves it at 1. */
static void reset_the_library(char **arguments)
{
    static char **original, **copy;
    static size_t size;
    if (!original) {
        original = environ;
        for (size = sizeof *original; original[size / sizeof *original - 1];)
            size += sizeof *original;
        copy = rb_malloc(size);
    }
    environ = memcpy(copy, original, size);
    optind = 0;
    (void)getopt(1, arguments, "");
}

static void play(FILE *out)
{
    (void)out;
    rbx_memory_reset(rbx_one_in(3) && !rbx_is_systematic());
    int count;
    char **arguments = rbx_fresh_arguments(&count);
    reset_the_library(arguments);
    rbx_run_constructors(arguments);
    rbx_trace_mark_start();
    int status = program_main(count, arguments, environ);
    rbx_settle();
    rbx_keep_main_stack();
    if (status % 256)
        rbx_found(RBX_ASSERTION, "main() returned %d", status);
    end(true, true);
}

static void play_quietly(void)
{
    play(NULL);
}

static void run_plainly(void)
{
    uint32_t warned = rbx_warnings.kinds;
    rbx_warnings.kinds = RBX_BIT(RBX_DATA_RACE);
    rbx_run(&rbx_plain_order, play_quietly);
    rbx_warnings.kinds = warned;
}

/* One schedule shows how long the others are, and so how seldom to pause in them. It goes past
 * races whatever the flags are, so that a replay finds the same. */
static void prepare(unsigned algorithm)
{
    rbx_schedule = (struct rbx_schedule){.algorithm = algorithm, .model = rbx_schedule.model};
    rbx_pace.sends_signals = rbx_is_imported("pthread_kill");
    if (rbx_is_imported("alarm") || rbx_is_imported("ualarm") || rbx_is_imported("setitimer"))
        rbx_learn_timer_pace(run_plainly);
    struct rbx_pace pace = rbx_pace;
    rbx_pace.busy_steps = PROBED_STEPS;
    run_plainly();
    rbx_pace = pace;
    rbx_pace.usual_steps =
        rbx_result.steps > pace.usual_steps ? rbx_result.steps : pace.usual_steps;
}

static void stop_at_second_thread(unsigned fiber)
{
    if (fiber)
        rbx_abandon();
    rbx_plain_order.spawned(fiber);
}

/* A build runs some of what it has linked, to list tests or to try the compiler, and reads what
 * that prints. So a program that passes with no second thread has its output, and is not run again.
 */
static bool has_served_as_tool(void)
{
    static struct rbx_strategy alone;
    alone = rbx_plain_order;
    alone.spawned = stop_at_second_thread;
    rbx_hold_output();
    rbx_files_begin();
    rbx_run(&alone, play_quietly);
    rbx_files_end();
    bool has_served = rbx_most_threads == 1 && !rbx_result.finding;
    rbx_release_output(has_served);
    return has_served;
}

struct rbx_subject rbx_subject(char ***argv, rbx_main *body)
{
    program_main = body;
    *argv = rbx_take_arguments(*argv);
    rbx_pace = (struct rbx_pace){.step_ns = 10,
                                 .switch_ns = 1000,
                                 .patience_ns = 999 * RB_NS_PER_MS,
                                 .idle_steps = 100000000,
                                 .busy_steps = UINT64_MAX,
                                 .usual_steps = 16};
    rbx_on_exit = on_exit_call;
    return (struct rbx_subject){.body = body,
                                .algorithms = {{.name = "main"}},
                                .is_cxx20 = &rbx_has_cxx20 != NULL,
                                .prepare = prepare,
                                .play = play,
                                .conclude = rbx_name_the_test,
                                .print_replay = rbx_print_replay,
                                .has_served_as_tool =
                                    rbx_runs_as_itself() ? has_served_as_tool : NULL};
}
