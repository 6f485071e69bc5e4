/* The sanitizers call the hooks below from inside their runtimes, with their locks held. So this
 * file is compiled without instrumentation, and a hook calls nothing that they intercept, not even
 * strlen(). */
#include "program/sanitizers.h"

#include <dlfcn.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define SECONDS_TO_REPORT 5

/* What a runtime provides. Each is null if that runtime is not linked. */
__attribute__((weak)) void __sanitizer_set_death_callback(void (*callback)(void));
__attribute__((weak)) int __lsan_do_recoverable_leak_check(void);

/* What a runtime calls, if the program defines it. */
void __sanitizer_on_print(const char *text);
void __asan_on_error(void);
void __tsan_on_report(const void *report);
void __ubsan_on_report(void);
int __lsan_is_turned_off(void);
const char *__tsan_default_options(void);
const char *__ubsan_default_options(void);

struct reports {
    _Atomic(const char *) first_from; /* the name of the sanitizer */
    atomic_bool halted;
    atomic_bool summary_claimed;
    _Atomic char summary[200]; /* the first; it is empty under print_summary=0 */
};

/* Once prepared, it is shared with the worker processes. */
static struct reports unshared, *reports = &unshared;
static bool leaks_expected;

static void note_report(const char *sanitizer)
{
    const char *none = NULL;
    atomic_compare_exchange_strong(&reports->first_from, &none, sanitizer);
}

void __asan_on_error(void)
{
    note_report("AddressSanitizer");
}

void __tsan_on_report(const void *report)
{
    (void)report;
    note_report("ThreadSanitizer");
}

void __ubsan_on_report(void)
{
    note_report("UndefinedBehaviorSanitizer");
}

/* Overriding __sanitizer_report_error_summary() instead would take the line out of the report. */
void __sanitizer_on_print(const char *text)
{
    for (const char *prefix = "SUMMARY: "; *prefix; prefix++)
        if (*text++ != *prefix)
            return;
    if (atomic_exchange(&reports->summary_claimed, true))
        return;
    for (size_t i = 0; i + 1 < sizeof reports->summary && text[i] && text[i] != '\n'; i++)
        atomic_store(&reports->summary[i], text[i]);
}

int __lsan_is_turned_off(void)
{
    return leaks_expected;
}

/* For what it can report only at exit, such as a thread that was never joined. */
const char *__tsan_default_options(void)
{
    return "exitcode=1";
}

const char *__ubsan_default_options(void)
{
    return "print_summary=1:report_error_type=1:print_stacktrace=1";
}

/* ThreadSanitizer intercepts _exit(), and there waits for its own locks and sets the status. */
static _Noreturn void exit_unseen(enum rb_exit status)
{
    for (;;)
        syscall(SYS_exit_group, status);
}

/* A main thread is the watchdog or a worker process, and nobody else can use its time. */
static void on_death(void)
{
    note_report("a sanitizer");
    atomic_store(&reports->halted, true);
    struct timespec left = {.tv_sec = SECONDS_TO_REPORT};
    if (syscall(SYS_gettid) != syscall(SYS_getpid))
        while (syscall(SYS_nanosleep, &left, &left))
            continue;
    exit_unseen(RB_EXIT_INCORRECT);
}

/* GCC's UBSan is a library of its own, whose callback AddressSanitizer's hides. */
static void watch_separate_ubsan(void)
{
    void *library = dlopen("libubsan.so.1", RTLD_LAZY | RTLD_NOLOAD);
    if (!library)
        return;
    void (*set_callback)(void (*)(void)) = dlsym(library, "__sanitizer_set_death_callback");
    if (set_callback)
        set_callback(on_death);
    dlclose(library);
}

bool rb_under_sanitizer(void)
{
    return __sanitizer_set_death_callback != NULL;
}

void rb_sanitizers_prepare(void)
{
    if (!rb_under_sanitizer())
        return;
    struct reports *shared = rb_map_shared(sizeof *shared);
    *shared = unshared;
    reports = shared;
    __sanitizer_set_death_callback(on_death);
    watch_separate_ubsan();
}

bool rb_sanitizers_halted(void)
{
    return atomic_load(&reports->halted);
}

void rb_sanitizers_expect_leaks(void)
{
    leaks_expected = true;
}

void rb_sanitizers_judge(struct rb_verdict *verdict, bool all_freed)
{
    if (all_freed && __lsan_do_recoverable_leak_check && __lsan_do_recoverable_leak_check())
        note_report("LeakSanitizer");
    const char *sanitizer = atomic_load(&reports->first_from);
    if (!sanitizer)
        return;

    /* The summary opens with a name too, but for a leak that is AddressSanitizer's. */
    char summary[sizeof reports->summary];
    for (size_t i = 0; i < sizeof summary; i++)
        summary[i] = atomic_load(&reports->summary[i]);
    const char *words = summary;
    while (*words && *words != ':')
        words++;
    if (!*words)
        words = ": see its report";

    struct rb_verdict before = *verdict;
    *verdict = (struct rb_verdict){RB_OK, ""};
    if (rb_sanitizers_halted())
        RB_JUDGE(verdict, RB_CRASHED, "%.30s%s", sanitizer, words);
    else if (before.outcome < RB_CORRUPT)
        RB_JUDGE(verdict, RB_CORRUPT, "%.30s%s", sanitizer, words);
    else
        RB_JUDGE(verdict, before.outcome, "%.100s; %.30s%.120s", before.detail, sanitizer, words);
}

void rb_exit_with(const struct rb_verdict *verdict, bool all_freed)
{
    if (atomic_load(&reports->first_from))
        exit_unseen(RB_EXIT_INCORRECT);
    if (!all_freed)
        _exit((int)rb_outcome_status(verdict->outcome));
    exit((int)rb_outcome_status(verdict->outcome));
}
