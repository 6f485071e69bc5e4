#include "explore/search/workers.h"

#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "explore/engine/signals.h"
#include "explore/search/time_limit.h"
#include "sync/fail.h"

#define WATCH_NS 100000000

void *rbx_shared_memory(size_t size)
{
    void *memory =
        mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot map what the jobs share");
    return memory;
}

static pid_t start(void (*work)(unsigned index), unsigned index)
{
    pid_t parent = getpid(), child = fork();
    if (child)
        return child;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == parent) {
        rbx_show_progress(false);
        rbx_watch_for_stalls();
        work(index);
    }
    _exit(0);
}

bool rbx_run_workers(unsigned count, void (*work)(unsigned index), void (*watch)(void))
{
    pid_t *children = rb_malloc(count * sizeof *children);
    sigset_t ended, before;
    sigemptyset(&ended);
    sigaddset(&ended, SIGCHLD);
    sigprocmask(SIG_BLOCK, &ended, &before);
    signal(SIGCHLD, SIG_DFL);
    bool is_well = true;
    for (unsigned i = 0; i < count; i++)
        is_well &= (children[i] = start(work, i)) > 0;
    for (unsigned left = count; left;) {
        sigtimedwait(&ended, NULL, &(struct timespec){0, WATCH_NS});
        watch();
        left = 0;
        for (pid_t *child = children; child < children + count; child++) {
            int status = 0;
            if (*child > 0 && !is_well)
                kill(*child, SIGKILL);
            if (*child > 0 && waitpid(*child, &status, WNOHANG))
                *child = 0;
            is_well &= !status;
            left += *child > 0;
        }
    }
    sigprocmask(SIG_SETMASK, &before, NULL);
    free(children);
    return is_well;
}
