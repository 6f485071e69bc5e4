/* Stand-ins for the ways in which code ends, or gives up. */
#include "explore/runtime/ending.h"

#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

#include "explore/engine/region.h"
#include "explore/runtime/hook.h"
#include "sync/fail.h"

struct handler {
    struct handler *next;
    void (*function)(void *);
    void *argument;
};

static struct handler *at_exit RBX_PER_SCHEDULE, *at_thread_exit[RBX_MAX_FIBERS];
RBX_PER_FIBER(at_thread_exit);

void (*rbx_on_exit)(bool tidily);

static int add(struct handler **list, void (*function)(void *), void *argument)
{
    struct handler *handler = rbx_take_scratch(sizeof *handler);
    *handler = (struct handler){*list, function, argument};
    *list = handler;
    return 0;
}

static void run(struct handler **list)
{
    for (struct handler *handler; (handler = *list);) {
        *list = handler->next;
        handler->function(handler->argument);
    }
}

void rbx_run_constructors(char **arguments)
{
    rbx_construct(RBX_COMPILED_MODULE, RBX_TESTED_MODULE, arguments, environ);
}

void rbx_run_thread_handlers(void)
{
    run(&at_thread_exit[rbx_self()]);
}

/* The library keeps its list under a lock, so a handler comes after the call that added it. */
void rbx_run_exit_handlers(void)
{
    rbx_run_thread_handlers();
    rbx_acquire_on(&at_exit);
    run(&at_exit);
    rbx_destruct(RBX_COMPILED_MODULE, RBX_TESTED_MODULE);
}

int standin___cxa_atexit(void (*function)(void *), void *argument)
{
    RBX_HOOK;
    rbx_release_on(&at_exit);
    return add(&at_exit, function, argument);
}

int standin___cxa_thread_atexit(void (*function)(void *), void *argument)
{
    RBX_HOOK;
    return add(&at_thread_exit[rbx_self()], function, argument);
}

/* A module that ends asks for its handlers, which have all run by then. */
void standin___cxa_finalize(void)
{
}

int standin___cxa_thread_atexit_impl(void (*function)(void *), void *argument)
    SAME_AS(standin___cxa_thread_atexit);

static _Noreturn void end(int status, bool tidily)
{
    if (rbx_on_exit && status == 0)
        rbx_on_exit(tidily);
    rbx_note(rbx_here(), "exits");
    rbx_found(RBX_ASSERTION, "%s called exit(%d)", rbx_calls[rbx_self()].thread, status);
}

void standin_exit(int status)
{
    RBX_HOOK;
    end(status, true);
}

void standin__exit(int status)
{
    RBX_HOOK;
    end(status, false);
}

void standin__Exit(int status) SAME_AS(standin__exit);
void standin_quick_exit(int status) SAME_AS(standin__exit);

void standin___assert_fail(const char *claim)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "finds it false");
    rbx_found(RBX_ASSERTION, "the assertion `%.300s` failed", claim);
}

void standin_abort(void)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "aborts");
    rbx_found(RBX_ASSERTION, "%s called abort()", rbx_calls[rbx_self()].thread);
}

void rb_guard_out_of_range(unsigned guard, unsigned guards)
{
    RBX_HOOK;
    rbx_note(rbx_here(), "names that guard");
    rbx_found(RBX_ASSERTION,
              "guard %u is out of range: this structure has %u guards, numbered from 0. For more, "
              "#define RB_GUARDS before it includes reclaim/reclaim.h",
              guard, guards);
}

void standin_rb_fail(enum rb_exit status, const char *format, ...)
{
    RBX_HOOK;
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    rbx_note(rbx_here(), "gives up");
    rbx_found(status == RB_EXIT_INCORRECT ? RBX_ASSERTION : RBX_UNSUPPORTED, "the code gave up: %s",
              message);
}
