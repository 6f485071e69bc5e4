#include "program/whereabouts.h"

#include <errno.h>
#include <link.h>
#include <setjmp.h>
#include <signal.h>
#include <unistd.h>
#include <unwind.h>

#include "sync/fail.h"
#include "sync/os.h"

#define QUESTION SIGURG /* It is ignored by default, should it ever reach a stranger. */
#define ANSWER_NS (2000 * RB_NS_PER_MS)
#define MAX_FRAMES 32
#define MAX_DEPTH 256

struct trace {
    sigjmp_buf escape;
    volatile bool is_running, is_past_handler;
    volatile unsigned depth, count;
    volatile uintptr_t frames[MAX_FRAMES];
};

static struct {
    uintptr_t bias, start, end;
} executable = {.start = UINTPTR_MAX};

static _Atomic uint32_t *answers; /* shared with the worker processes */
static _Thread_local struct trace trace;

/* The first object is the executable. */
static int note_executable(struct dl_phdr_info *object, size_t size, void *unused)
{
    (void)size, (void)unused;
    executable.bias = object->dlpi_addr;
    for (unsigned i = 0; i < object->dlpi_phnum; i++) {
        uintptr_t start = object->dlpi_addr + object->dlpi_phdr[i].p_vaddr;
        uintptr_t end = start + object->dlpi_phdr[i].p_memsz;
        if (object->dlpi_phdr[i].p_type != PT_LOAD || !(object->dlpi_phdr[i].p_flags & PF_X))
            continue;
        executable.start = start < executable.start ? start : executable.start;
        executable.end = end > executable.end ? end : executable.end;
    }
    return 1;
}

static _Unwind_Reason_Code note_frame(struct _Unwind_Context *frame, void *unused)
{
    (void)unused;
    int was_interrupted = 0;
    uintptr_t address = _Unwind_GetIPInfo(frame, &was_interrupted);
    if (was_interrupted)
        trace.is_past_handler = true;
    else
        address--; /* A return address may belong to the line after the call. */
    if (trace.is_past_handler && address >= executable.start && address < executable.end)
        trace.frames[trace.count++] = address - executable.bias;
    return trace.count < MAX_FRAMES && ++trace.depth < MAX_DEPTH ? _URC_NO_REASON
                                                                 : _URC_END_OF_STACK;
}

/* Not backtrace(), which loads a library and leaves blocks that Valgrind counts at exit. */
static void unwind(void)
{
    trace.count = trace.depth = 0;
    trace.is_past_handler = false;
    if (!sigsetjmp(trace.escape, true)) {
        sigset_t faults;
        sigemptyset(&faults);
        sigaddset(&faults, SIGSEGV);
        sigaddset(&faults, SIGBUS);
        sigaddset(&faults, SIGABRT);
        trace.is_running = true;
        pthread_sigmask(SIG_UNBLOCK, &faults, NULL);
        _Unwind_Backtrace(note_frame, NULL);
    }
    trace.is_running = false;
}

static char *append(char *end, const char *text)
{
    while (*text)
        *end++ = *text++;
    return end;
}

static char *append_hex(char *end, uint64_t number)
{
    int shift = 60;
    while (shift && !(number >> shift))
        shift -= 4;
    for (; shift >= 0; shift -= 4)
        *end++ = "0123456789abcdef"[number >> shift & 15];
    return end;
}

static void tell(const char *label)
{
    unwind();
    char line[32 + MAX_FRAMES * sizeof " 0x0123456789abcdef"];
    char *end = append(line, label);
    for (unsigned i = 0; i < trace.count; i++)
        end = append_hex(append(end, " 0x"), trace.frames[i]);
    *end++ = '\n';
    if (trace.count && write(STDERR_FILENO, line, (size_t)(end - line)) < 0)
        return; /* There is nowhere left to report that. */
}

static void on_question(int number)
{
    (void)number;
    int error = errno;
    tell("stuck at:");
    atomic_fetch_add(answers, 1);
    rb_futex_wake_one(answers);
    errno = error;
}

void rb_whereabouts_prepare(void)
{
    dl_iterate_phdr(note_executable, NULL);
    answers = rb_map_shared(sizeof *answers);
    struct sigaction action = {.sa_handler = on_question, .sa_flags = SA_RESTART | SA_ONSTACK};
    sigaction(QUESTION, &action, NULL);
}

bool rb_ask_whereabouts(pid_t thread)
{
    uint32_t before = atomic_load(answers);
    if (tgkill(getpid(), thread, QUESTION) && tgkill(thread, thread, QUESTION))
        return true; /* It has ended. */
    uint64_t deadline = rb_now_ns() + ANSWER_NS;
    for (uint64_t now; atomic_load(answers) == before && (now = rb_now_ns()) < deadline;)
        rb_futex_wait(answers, before, deadline - now);
    return atomic_load(answers) != before;
}

void rb_tell_crash_site(void)
{
    if (trace.is_running)
        siglongjmp(trace.escape, 1);
    tell("crashed at:");
}
