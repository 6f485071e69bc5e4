/* A ledger in a fresh folder, and child processes that stop where a test tells them to. */
#ifndef RB_TESTS_LEDGER_SUPPORT_H
#define RB_TESTS_LEDGER_SUPPORT_H

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "seqlock-accounting/ledger/internal.h"
#include "support.h"

#define MIB (UINT64_C(1) << 20)
#define LIMIT (1024 * MIB)
#define DEVICE 3

struct world {
    char folder[64], path[96];
    struct ledger *ledger;
    struct ledger_writer *writer;
};

#define assert_ok(call) assert_int_equal(call, LEDGER_OK)

/* In a child, where cmocka cannot report. */
#define child_needs(condition) ((condition) ? (void)0 : _exit(__LINE__ % 200 + 1))

static inline int set_up(void **state)
{
    struct world *world = *state = calloc(1, sizeof *world);
    snprintf(world->folder, sizeof world->folder, "/tmp/ledger-test-XXXXXX");
    assert_non_null(mkdtemp(world->folder));
    snprintf(world->path, sizeof world->path, "%s/ledger", world->folder);
    assert_ok(ledger_open(world->path, &(struct ledger_options){.wait_ms = 20}, &world->ledger));
    assert_ok(ledger_attach(world->ledger, LEDGER_THIS_THREAD, &world->writer));
    return 0;
}

/* The folder is empty unless a draft of the file was left behind. */
static inline int tear_down(void **state)
{
    struct world *world = *state;
    ledger_close(world->ledger);
    unlink(world->path);
    int status = rmdir(world->folder);
    free(world);
    return status;
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

static inline struct ledger_reading sum_of(struct world *world)
{
    struct ledger_reading sum;
    assert_ok(ledger_sum(world->ledger, DEVICE, &sum));
    return sum;
}

static inline pid_t start_child(void)
{
    pid_t child = fork();
    assert_true(child >= 0);
    if (child == 0)
        prctl(PR_SET_PDEATHSIG, SIGKILL);
    return child;
}

/* Returns the child's exit status, or 128 plus the signal that stopped or killed it. */
static inline int await_child(pid_t child)
{
    int status;
    assert_int_equal(waitpid(child, &status, WUNTRACED), child);
    return WIFEXITED(status) ? WEXITSTATUS(status)
                             : 128 + (WIFSTOPPED(status) ? WSTOPSIG(status) : WTERMSIG(status));
}

static inline void kill_child(pid_t child)
{
    kill(child, SIGKILL);
    assert_int_equal(await_child(child), 128 + SIGKILL);
}

#endif
