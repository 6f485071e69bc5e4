/* Stand-ins for starting and ending threads, and for their keys. */
#include "explore/runtime/threads.h"

#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <threads.h>
#include <unwind.h>

#include "explore/engine/region.h"
#include "explore/engine/trace.h"
#include "explore/memory/returns.h"
#include "explore/runtime/delivery.h"
#include "explore/runtime/ending.h"
#include "explore/runtime/hook.h"

enum { KEYS = 64, FIRST_ID = 1000 };

/* It is there only in a program that has C++ in it. */
extern void __gxx_personality_v0(void) __attribute__((weak));

struct thread {
    void *(*body)(void *);
    void *argument;
    void **values; /* of the keys; NULL until one is set */
    unsigned cleanup_handlers;
    bool is_gone; /* joined or detached */
};

static struct thread threads[RBX_MAX_FIBERS];
RBX_PER_FIBER(threads);

static struct {
    uint64_t in_use;
    void (*destructors[KEYS])(void *);
} keys RBX_PER_SCHEDULE;

struct rbx_span rbx_key_values(unsigned fiber)
{
    void **values = threads[fiber].values;
    return (struct rbx_span){(char *)values, values ? KEYS * sizeof *values : 0};
}

struct rbx_span rbx_thread_argument(unsigned fiber)
{
    return (struct rbx_span){(char *)&threads[fiber].argument, sizeof(void *)};
}

void rbx_run_thread_destructors(void)
{
    rbx_run_thread_handlers();
    void **values = threads[rbx_self()].values;
    for (int round = 0; values && round < PTHREAD_DESTRUCTOR_ITERATIONS; round++) {
        for (unsigned key = 0; key < KEYS; key++) {
            void *value = values[key];
            values[key] = NULL;
            if (value && keys.destructors[key])
                keys.destructors[key](value);
        }
    }
}

static _Noreturn void end_thread(void *result)
{
    rbx_run_thread_destructors();
    rbx_settle();
    rbx_stack_ends();
    rbx_note_other_access();
    rbx_finish(result);
}

static void *thread_main(void *unused)
{
    (void)unused;
    struct thread *self = &threads[rbx_self()];
    void *argument = self->argument;
    self->argument = NULL; /* or it would hide a leak */
    end_thread(self->body(argument));
}

unsigned rbx_thread_start(void *(*body)(void *), void *argument, const char *name)
{
    rbx_note_other_access();
    unsigned fiber = rbx_spawn(thread_main, NULL, name);
    threads[fiber] = (struct thread){.body = body, .argument = argument};
    rbx_inherit_signal_mask(fiber);
    return fiber;
}

void *rbx_thread_join(unsigned fiber)
{
    rbx_note_other_access();
    return rbx_join(fiber);
}

pthread_t rbx_thread_id(unsigned fiber)
{
    return FIRST_ID + (pthread_t)fiber;
}

static const char *next_name RBX_PER_SCHEDULE;

void rbx_name_next_thread(const char *name)
{
    next_name = name;
}

/* The new thread may run before the call returns, but finds its ID in place, as it does in glibc.
 */
static int create(pthread_t *id, void *(*body)(void *), void *argument, bool detached)
{
    rbx_plain_write(id, sizeof *id);
    rbx_settle();
    unsigned fiber = rbx_thread_start(body, argument, next_name);
    next_name = NULL;
    threads[fiber].is_gone = detached;
    *id = rbx_thread_id(fiber);
    rbx_trace(RBX_NOTABLE, "starts %s", rbx_calls[fiber].thread);
    rbx_step(NULL, RBX_PASSES);
    return 0;
}

int standin_pthread_create(pthread_t *id, const pthread_attr_t *attributes, void *(*body)(void *),
                           void *argument)
{
    RBX_HOOK;
    int state = PTHREAD_CREATE_JOINABLE;
    if (attributes)
        pthread_attr_getdetachstate(attributes, &state);
    return create(id, body, argument, state == PTHREAD_CREATE_DETACHED);
}

/* The body returns an int, in the register that a pointer would be in. */
int standin_thrd_create(pthread_t *id, void *(*body)(void *), void *argument)
{
    RBX_HOOK;
    return create(id, body, argument, false);
}

static int give_up(pthread_t id)
{
    if (id - FIRST_ID >= rbx_started())
        return ESRCH;
    if (threads[id - FIRST_ID].is_gone)
        return EINVAL;
    threads[id - FIRST_ID].is_gone = true;
    return 0;
}

static int join(pthread_t id, void **result)
{
    int error = id == rbx_thread_id(rbx_self()) ? EDEADLK : give_up(id);
    if (error)
        return error;
    *result = rbx_thread_join((unsigned)(id - FIRST_ID));
    rbx_trace(RBX_NOTABLE, "joins %s", rbx_calls[id - FIRST_ID].thread);
    return 0;
}

int standin_pthread_join(pthread_t id, void **result)
{
    RBX_HOOK;
    void *unwanted;
    return join(id, result ? result : &unwanted);
}

int standin_thrd_join(pthread_t id, int *result)
{
    RBX_HOOK;
    void *returned = NULL;
    int error = join(id, &returned);
    if (result)
        *result = (int)(intptr_t)returned;
    return error ? thrd_error : thrd_success;
}

int standin_pthread_detach(pthread_t id)
{
    RBX_HOOK;
    return give_up(id);
}

static _Unwind_Reason_Code end_at_last_frame(int version, _Unwind_Action actions,
                                             _Unwind_Exception_Class class,
                                             struct _Unwind_Exception *exception,
                                             struct _Unwind_Context *context, void *result)
{
    (void)version, (void)class, (void)exception, (void)context;
    if (actions & _UA_END_OF_STACK)
        end_thread(result);
    return _URC_NO_REASON;
}

/* As in glibc, the stack is unwound, so that C++ destructors run. */
void standin_pthread_exit(void *result)
{
    RBX_HOOK;
    if (threads[rbx_self()].cleanup_handlers)
        rbx_unsupported("calls pthread_exit() under pthread_cleanup_push()");
    if (__gxx_personality_v0)
        _Unwind_ForcedUnwind(memset(rbx_take_scratch(sizeof(struct _Unwind_Exception)), 0,
                                    sizeof(struct _Unwind_Exception)),
                             end_at_last_frame, result);
    end_thread(result);
}

void standin___pthread_register_cancel(void)
{
    threads[rbx_self()].cleanup_handlers++;
}

void standin___pthread_unregister_cancel(void)
{
    threads[rbx_self()].cleanup_handlers--;
}

pthread_t standin_pthread_self(void)
{
    return rbx_thread_id(rbx_self());
}

int standin_pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    RBX_HOOK;
    if (!~keys.in_use)
        rbx_unsupported("has more than %d thread keys at once", KEYS);
    rbx_plain_write(key, sizeof *key);
    *key = (pthread_key_t)__builtin_ctzll(~keys.in_use);
    keys.in_use |= UINT64_C(1) << *key;
    keys.destructors[*key] = destructor;
    return 0;
}

static bool is_key(pthread_key_t key)
{
    return key < KEYS && keys.in_use >> key & 1;
}

int standin_pthread_key_delete(pthread_key_t key)
{
    if (!is_key(key))
        return EINVAL;
    keys.in_use &= ~(UINT64_C(1) << key);
    for (struct thread *thread = threads; thread < threads + rbx_started(); thread++)
        if (thread->values)
            thread->values[key] = NULL;
    return 0;
}

void *standin_pthread_getspecific(pthread_key_t key)
{
    void **values = threads[rbx_self()].values;
    return values && is_key(key) ? values[key] : NULL;
}

int standin_pthread_setspecific(pthread_key_t key, void *value)
{
    RBX_HOOK;
    struct thread *self = &threads[rbx_self()];
    if (!is_key(key))
        return EINVAL;
    if (!self->values)
        self->values = memset(rbx_take_scratch(KEYS * sizeof value), 0, KEYS * sizeof value);
    self->values[key] = value;
    rbx_effect();
    return 0;
}

/* Where a thread runs, and what it is called, make no difference here. */
int standin_pthread_setaffinity_np(void)
{
    return 0;
}

int standin_pthread_setname_np(void) SAME_AS(standin_pthread_setaffinity_np);
int standin_pthread_setschedparam(void) SAME_AS(standin_pthread_setaffinity_np);
int standin_pthread_setschedprio(void) SAME_AS(standin_pthread_setaffinity_np);
int standin_sched_setaffinity(void) SAME_AS(standin_pthread_setaffinity_np);
int standin_sched_getcpu(void) SAME_AS(standin_pthread_setaffinity_np);

pthread_t standin_gettid(void) SAME_AS(standin_pthread_self);
pthread_t standin_thrd_current(void) SAME_AS(standin_pthread_self);
int standin_thrd_detach(pthread_t id) SAME_AS(standin_pthread_detach);
void standin_thrd_exit(void *result) SAME_AS(standin_pthread_exit);
int standin_tss_create(pthread_key_t *key, void (*destructor)(void *))
    SAME_AS(standin_pthread_key_create);
int standin_tss_delete(pthread_key_t key) SAME_AS(standin_pthread_key_delete);
void *standin_tss_get(pthread_key_t key) SAME_AS(standin_pthread_getspecific);
int standin_tss_set(pthread_key_t key, void *value) SAME_AS(standin_pthread_setspecific);
