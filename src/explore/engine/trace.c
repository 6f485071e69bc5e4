#include "explore/engine/trace.h"

#include <stdarg.h>
#include <string.h>

#include "explore/engine/fiber.h"
#include "explore/engine/source.h"

enum { MAX_ENTRIES = 4096, MAX_DEPTH = 64, SHORT_LINES = 60 };

struct entry {
    enum rbx_weight weight;
    unsigned fiber;
    char text[96];
    struct rbx_place place;
};

struct call_stack {
    void *callers[MAX_DEPTH];
    unsigned depth;
    void *latest;
    unsigned thread_plus_one;
};

bool rbx_tracing;

static struct entry entries[MAX_ENTRIES]; /* a ring */
static size_t entry_count, start;
static struct call_stack stacks[RBX_MAX_FIBERS];

void rbx_trace_reset(bool record)
{
    rbx_tracing = record;
    entry_count = start = 0;
    for (unsigned fiber = 0; fiber < RBX_MAX_FIBERS; fiber++)
        stacks[fiber].depth = stacks[fiber].thread_plus_one = 0;
}

void rbx_trace_mark_start(void)
{
    start = entry_count;
}

void rbx_trace_name(unsigned fiber, unsigned thread)
{
    stacks[fiber].thread_plus_one = thread + 1;
}

void rbx_trace_enter(void *caller)
{
    struct call_stack *stack = &stacks[rbx_self()];
    stack->callers[stack->depth++ % MAX_DEPTH] = caller;
}

void rbx_trace_exit(void)
{
    stacks[rbx_self()].depth--;
}

void rbx_trace_at(void *address)
{
    stacks[rbx_self()].latest = address;
}

void rbx_trace_add(enum rbx_weight weight, const char *format, ...)
{
    const struct call_stack *stack = &stacks[rbx_self()];
    struct entry *entry = &entries[entry_count++ % MAX_ENTRIES];
    *entry = (struct entry){.weight = weight, .fiber = rbx_self()};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(entry->text, sizeof entry->text, format, arguments);
    va_end(arguments);
    if (weight == RBX_HEADING)
        return;
    /* The outermost caller is the explorer's own code. */
    entry->place.addresses[0] = stack->latest;
    for (unsigned i = 1; i < RBX_PLACE_DEPTH && i < stack->depth; i++)
        entry->place.addresses[i] = stack->callers[(stack->depth - i) % MAX_DEPTH];
}

void rbx_trace_preempted(void)
{
    rbx_trace(stacks[rbx_self()].thread_plus_one ? RBX_NOTABLE : RBX_ROUTINE, "is preempted");
}

static void print_entry(FILE *out, const struct entry *entry)
{
    char who[24];
    unsigned named = stacks[entry->fiber].thread_plus_one;
    snprintf(who, sizeof who, named ? "thread %u" : entry->fiber ? "helper" : "main", named - 1);
    if (entry->weight == RBX_HEADING)
        fprintf(out, "  %-9s %s\n", who, entry->text);
    else
        fprintf(out, "  %-9s   %-56s %s\n", who, entry->text, rbx_place_name(&entry->place));
}

void rbx_trace_print(FILE *out, bool full)
{
    static const struct entry *shown[MAX_ENTRIES];
    size_t count = 0, first = entry_count > MAX_ENTRIES ? entry_count - MAX_ENTRIES : 0;
    for (size_t i = full || first > start ? first : start; i < entry_count; i++)
        if (full || entries[i % MAX_ENTRIES].weight != RBX_ROUTINE || i + 1 == entry_count)
            shown[count++] = &entries[i % MAX_ENTRIES];

    size_t skipped = !full && count > SHORT_LINES ? count - SHORT_LINES : 0;
    if (skipped || first)
        fprintf(out, "  (earlier steps are left out)\n");
    for (size_t i = skipped; i < count; i++)
        print_entry(out, shown[i]);
}
