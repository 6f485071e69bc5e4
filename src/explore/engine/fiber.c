#include "explore/engine/fiber.h"

#include <link.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <ucontext.h>

#include "sync/fail.h"

#define STACK_SIZE ((size_t)256 * 1024)
#define GUARD_SIZE ((size_t)64 * 1024)

/* The build gathers the static variables of the code under test into this section. */
extern char __start_rbx_statics[] __attribute__((weak)), __stop_rbx_statics[] __attribute__((weak));

/* Memory that is put back as it was at the start. */
struct snapshot {
    char *live, *initial;
    size_t size;
};

static struct fiber {
    ucontext_t context;
    char *stack;
    char *thread_locals;
} fibers[RBX_MAX_FIBERS];

static struct snapshot statics, thread_locals;
static ucontext_t outside;
static volatile sig_atomic_t inside;
static unsigned current;

static void copy(char *to, const char *from, size_t size)
{
    if (size)
        memcpy(to, from, size);
}

static struct snapshot take_snapshot(char *live, size_t size)
{
    struct snapshot snapshot = {live, rb_malloc(size), size};
    copy(snapshot.initial, live, size);
    return snapshot;
}

/* The first object is the program itself, whose only thread-locals are the tested code's. */
static int find_thread_locals(struct dl_phdr_info *program, size_t size, void *unused)
{
    (void)size, (void)unused;
    for (int i = 0; i < program->dlpi_phnum; i++)
        if (program->dlpi_phdr[i].p_type == PT_TLS)
            thread_locals = take_snapshot(program->dlpi_tls_data, program->dlpi_phdr[i].p_memsz);
    return 1;
}

void rbx_fibers_setup(void)
{
    statics =
        take_snapshot(__start_rbx_statics, (size_t)(__stop_rbx_statics - __start_rbx_statics));
    dl_iterate_phdr(find_thread_locals, NULL);
    for (struct fiber *fiber = fibers; fiber < fibers + RBX_MAX_FIBERS; fiber++) {
        char *memory = mmap(NULL, GUARD_SIZE + STACK_SIZE, PROT_READ | PROT_WRITE,
                            MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (memory == MAP_FAILED || mprotect(memory, GUARD_SIZE, PROT_NONE))
            rb_fail(RB_EXIT_RESOURCE, "out of memory: cannot map a stack");
        fiber->stack = memory + GUARD_SIZE;
        fiber->thread_locals = rb_malloc(thread_locals.size);
    }
}

void rbx_fiber_prepare(unsigned number, void (*entry)(void))
{
    ucontext_t *context = &fibers[number].context;
    copy(fibers[number].thread_locals, thread_locals.initial, thread_locals.size);
    getcontext(context);
    context->uc_stack = (stack_t){.ss_sp = fibers[number].stack, .ss_size = STACK_SIZE};
    makecontext(context, entry, 0);
}

void rbx_fibers_run(void)
{
    copy(statics.live, statics.initial, statics.size);
    copy(thread_locals.live, thread_locals.initial, thread_locals.size);
    current = 0;
    inside = true;
    swapcontext(&outside, &fibers[0].context);
}

void rbx_fibers_end(void)
{
    inside = false;
    setcontext(&outside);
    __builtin_unreachable();
}

void rbx_fiber_switch(unsigned to)
{
    unsigned from = current;
    current = to;
    copy(fibers[from].thread_locals, thread_locals.live, thread_locals.size);
    copy(thread_locals.live, fibers[to].thread_locals, thread_locals.size);
    swapcontext(&fibers[from].context, &fibers[to].context);
}

unsigned rbx_self(void)
{
    return current;
}

bool rbx_inside_fiber(void)
{
    return inside;
}
