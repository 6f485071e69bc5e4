#include "explore/engine/trace.h"

#include <stdarg.h>
#include <stdio.h>

#include "explore/engine/finding.h"

static struct rbx_entry entries[RBX_TRACE_ENTRIES]; /* a ring */

void (*rbx_trace_watcher)(size_t n);

static struct {
    size_t count, start;
    uint64_t first_step;
    bool paused;
} trace;

void rbx_trace_reset(bool record, uint64_t first_step)
{
    rbx_tracing = record;
    trace = (__typeof__(trace)){.first_step = first_step};
}

void rbx_trace_mark_start(void)
{
    trace.start = trace.count;
}

void rbx_trace_pause(bool paused)
{
    trace.paused = paused;
}

bool rbx_trace_is_recording(void)
{
    return rbx_tracing && !trace.paused && rbx_result.steps >= trace.first_step;
}

struct rbx_entry *rbx_trace_entry(size_t n)
{
    return &entries[n % RBX_TRACE_ENTRIES];
}

struct rbx_entry *rbx_trace_add(enum rbx_weight weight, const char *format, ...)
{
    if (rbx_trace_watcher)
        rbx_trace_watcher(trace.count);
    struct rbx_entry *entry = rbx_trace_entry(trace.count++);
    *entry = (struct rbx_entry){.weight = weight,
                                .fiber = rbx_self(),
                                .site = rbx_here(),
                                .step = rbx_result.steps,
                                .own_step = rbx_steps_of[rbx_self()]};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(entry->text, sizeof entry->text, format, arguments);
    va_end(arguments);
    return entry;
}

void rbx_trace_deed(enum rbx_deed deed, const volatile void *address, size_t size,
                    const void *block)
{
    if (!rbx_trace_is_recording())
        return;
    struct rbx_entry *entry = rbx_trace_entry(trace.count - 1);
    entry->deed = deed;
    entry->address = address;
    entry->size = size;
    entry->block = block;
}

void rbx_trace_fence(const char *text, bool acquires, bool releases)
{
    if (!rbx_trace_is_recording())
        return;
    struct rbx_entry *entry = rbx_trace_add(RBX_ROUTINE, "%s", text);
    entry->deed = RBX_FENCE_DEED;
    entry->acquires = acquires;
    entry->releases = releases;
}

struct rbx_trace_extent rbx_trace_extent(void)
{
    size_t first = trace.count > RBX_TRACE_ENTRIES ? trace.count - RBX_TRACE_ENTRIES : 0,
           end = trace.count;
    while (rbx_result.finding && !rbx_inside_fiber() && end > first &&
           rbx_trace_entry(end - 1)->step > rbx_story.last_step)
        end--;
    size_t start = trace.start > first && trace.start < end ? trace.start : first;
    return (struct rbx_trace_extent){first, start, end, first == 0 && trace.first_step == 0};
}
