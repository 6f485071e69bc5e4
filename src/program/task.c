#include "program/task.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "program/alarm.h"
#include "sync/fail.h"

struct start {
    void (*body)(void *);
    void *argument;
};

static void *thread_main(void *argument)
{
    struct start start = *(struct start *)argument;
    free(argument);
    char memory[1 << 16];
    stack_t signal_stack = {.ss_sp = memory, .ss_size = sizeof memory}, before;
    sigaltstack(&signal_stack, &before);
    start.body(start.argument);
    sigaltstack(&before, NULL);
    return NULL;
}

pthread_t rb_spawn(void (*body)(void *), void *argument)
{
    struct start *start = rb_malloc(sizeof *start);
    *start = (struct start){body, argument};
    pthread_t thread;
    int error = pthread_create(&thread, NULL, thread_main, start);
    if (error)
        rb_fail(RB_EXIT_RESOURCE, "cannot create a thread: %s; ask for fewer, or raise ulimit",
                strerror(error));
    return thread;
}

/* Signals of several children may merge into one, so rb_join_task() looks too. */
static void on_child(int number, siginfo_t *child, void *context)
{
    (void)number, (void)context;
    if (child->si_code == CLD_EXITED && child->si_status == RB_EXIT_RESOURCE)
        _exit(RB_EXIT_RESOURCE); /* It has said why. */
    if (child->si_code == CLD_EXITED && child->si_status == RB_EXIT_OK)
        return;
    rb_note_crash(child->si_code == CLD_EXITED ? SIGCHLD : child->si_status);
}

struct rb_task rb_start_task(bool as_process, void (*body)(void *), void *argument)
{
    if (!as_process)
        return (struct rb_task){.thread = rb_spawn(body, argument)};
    struct sigaction action = {.sa_sigaction = on_child,
                               .sa_flags = SA_SIGINFO | SA_RESTART | SA_NOCLDSTOP};
    sigaction(SIGCHLD, &action, NULL);
    pid_t parent = getpid(), child = fork();
    if (child < 0)
        rb_fail(RB_EXIT_RESOURCE, "cannot create a process: %s", strerror(errno));
    if (child > 0)
        return (struct rb_task){.process = child};
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent)
        body(argument);
    _exit(RB_EXIT_OK);
}

void rb_join_task(struct rb_task task)
{
    int status = 0;
    if (task.process)
        waitpid(task.process, &status, 0);
    else
        pthread_join(task.thread, NULL);
    if (status)
        rb_note_crash(WIFSIGNALED(status) ? WTERMSIG(status) : SIGCHLD);
}
