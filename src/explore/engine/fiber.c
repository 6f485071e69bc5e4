/* A fiber needs thread-local variables at addresses of its own, or a lock that queues a
 * thread-local node would break. So each borrows those of a real thread, which then sleeps for
 * ever. Changing the thread pointer can take a system call, so code with no thread-locals goes
 * without.
 *
 * Fibers switch by _longjmp(), as swapcontext() makes a system call each time. */
#undef _FORTIFY_SOURCE /* whose longjmp() refuses to change stacks */
#include "explore/engine/fiber.h"

#include <errno.h>
#include <malloc.h>
#include <pthread.h>
#include <semaphore.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <ucontext.h>
#include <unistd.h>

#include "explore/engine/thread_pointer.h"
#include "sync/fail.h"

/* The rest of a stack's spacing stays unmapped, to catch an overflow. */
#define STACK_SIZE ((size_t)8 << 20)
#define HELPER_STACK_SIZE ((size_t)256 << 10)

struct fiber {
    jmp_buf resume, start;
    void (*entry)(void);
    void *thread_pointer;
    sem_t lent;
    int saved_errno;
};

unsigned rbx_running, rbx_fiber_room = 8;

extern const struct rbx_span __start_rbx_per_fiber[], __stop_rbx_per_fiber[];

static struct fiber fibers[RBX_MAX_FIBERS], outside;
static size_t thread_local_bytes; /* of the modules that are not ours */
static volatile sig_atomic_t inside;

static struct {
    void (*work)(void *);
    void *argument;
} errand;

/* In every thread they lie at the same distance from the thread pointer. */
struct rbx_span rbx_thread_locals(unsigned fiber, const struct rbx_module *module)
{
    if (!module->thread_locals.size || module->kind == RBX_OUR_MODULE ||
        !fibers[fiber].thread_pointer)
        return (struct rbx_span){0};
    uintptr_t distance = (uintptr_t)module->thread_locals.start - (uintptr_t)outside.thread_pointer;
    return (struct rbx_span){(char *)((uintptr_t)fibers[fiber].thread_pointer + distance),
                             module->thread_locals.size};
}

bool rbx_is_own_thread_local(const volatile void *address)
{
    for (size_t i = 0; i < rbx_module_count; i++)
        if (rbx_span_holds(rbx_thread_locals(rbx_self(), rbx_modules[i]), address))
            return true;
    return false;
}

static char *stack_top(size_t fiber)
{
    return RBX_AREA(RBX_STACKS_AREA) + (fiber + 1) * RBX_STACK_SPACING;
}

struct rbx_span rbx_stack_above(unsigned fiber, const void *address)
{
    if (rbx_stack_owner(address) != fiber)
        return (struct rbx_span){0};
    return (struct rbx_span){(char *)address, (size_t)(stack_top(fiber) - (const char *)address)};
}

static void *lend_thread_locals(void *argument)
{
    struct fiber *fiber = argument;
    fiber->thread_pointer = rbx_thread_pointer();
    sem_post(&fiber->lent);
    for (;;)
        syscall(SYS_ppoll, NULL, 0, NULL, NULL, 0); /* pause() would mark the thread cancellable */
    return NULL;
}

static void *map_stack(void *place, size_t size)
{
    void *stack = mmap(place, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (stack == MAP_FAILED || (place && stack != place))
        rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot map a stack");
    return stack;
}

void rbx_start_helper_thread(void *(*body)(void *), void *argument)
{
    sigset_t all, before;
    pthread_attr_t attributes;
    pthread_t thread;
    sigfillset(&all);
    pthread_attr_init(&attributes);
    /* In the child of a fork, glibc would hand a stack of its own making to another thread. */
    size_t size = HELPER_STACK_SIZE + thread_local_bytes / 4096 * 4096;
    pthread_attr_setstack(&attributes, map_stack(NULL, size), size);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int error = pthread_create(&thread, &attributes, body, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    pthread_attr_destroy(&attributes);
    if (error)
        rb_fail(RB_EXIT_RESOURCE, "cannot create a thread: %s", strerror(error));
}

static ucontext_t creator;

/* Marks the place from which the fiber starts in every schedule. */
static void stand_by(unsigned number)
{
    if (!_setjmp(fibers[number].start))
        setcontext(&creator);
    errno = 0;
    fibers[rbx_running].entry();
}

static void create(unsigned number)
{
    char *stack = map_stack(stack_top(number) - STACK_SIZE, STACK_SIZE);
    static ucontext_t context;
    getcontext(&context);
    context.uc_stack = (stack_t){.ss_sp = stack, .ss_size = STACK_SIZE};
    makecontext(&context, (void (*)(void))stand_by, 1, number);
    swapcontext(&creator, &context);

    fibers[number].thread_pointer = outside.thread_pointer;
    if (!thread_local_bytes)
        return;
    sem_init(&fibers[number].lent, 0, 0);
    rbx_start_helper_thread(lend_thread_locals, &fibers[number]);
    while (sem_wait(&fibers[number].lent))
        continue;
}

void rbx_fibers_setup(void)
{
    mallopt(M_ARENA_MAX, 1); /* or each borrowed thread would reserve one */
    outside.thread_pointer = rbx_thread_pointer();
    for (size_t i = 0; i < rbx_module_count; i++)
        if (rbx_modules[i]->kind != RBX_OUR_MODULE)
            thread_local_bytes += rbx_modules[i]->thread_locals.size;
}

void rbx_fiber_prepare(unsigned number, void (*entry)(void))
{
    struct fiber *fiber = &fibers[number];
    if (!fiber->thread_pointer)
        create(number);
    fiber->entry = entry;
    memcpy(fiber->resume, fiber->start, sizeof fiber->resume);
    for (size_t i = 0; thread_local_bytes && i < rbx_module_count; i++) {
        struct rbx_span own = rbx_thread_locals(number, rbx_modules[i]);
        struct rbx_span initial = rbx_modules[i]->initial_thread_locals;
        if (own.size)
            memcpy(memset(own.start, 0, own.size), initial.start, initial.size);
    }
}

static _Noreturn void resume(struct fiber *fiber)
{
    if (thread_local_bytes)
        rbx_set_thread_pointer(fiber->thread_pointer);
    _longjmp(fiber->resume, 1);
}

void rbx_fibers_reset(void)
{
    rbx_restore_statics();
    for (const struct rbx_span *each = __start_rbx_per_fiber; each < __stop_rbx_per_fiber; each++)
        memset(each->start, 0, each->size * rbx_fiber_room);
}

void rbx_fibers_run(void)
{
    rbx_running = 0;
    inside = true;
    if (!_setjmp(outside.resume))
        resume(&fibers[0]);
    if (!errand.work)
        return;
    errand.work(errand.argument);
    errand.work = NULL;
    inside = true;
    resume(&fibers[rbx_running]);
}

void rbx_call_outside_fibers(void (*work)(void *), void *argument)
{
    fibers[rbx_running].saved_errno = errno;
    errand = (__typeof__(errand)){work, argument};
    if (!_setjmp(fibers[rbx_running].resume))
        rbx_fibers_end();
    errno = fibers[rbx_running].saved_errno;
}

void rbx_fibers_end(void)
{
    inside = false;
    resume(&outside);
}

void rbx_fiber_switch(unsigned to)
{
    fibers[rbx_running].saved_errno = errno;
    if (_setjmp(fibers[rbx_running].resume)) {
        errno = fibers[rbx_running].saved_errno;
        return;
    }
    rbx_running = to;
    resume(&fibers[to]);
}

bool rbx_inside_fiber(void)
{
    return inside;
}
