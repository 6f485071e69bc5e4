#include "explore/story/selection.h"

#include <stdio.h>
#include <string.h>

#include "explore/engine/finding.h"
#include "explore/source/source.h"

enum {
    SHORT_LINES = 15,
    LOOP_LINES = 6,
    CANDIDATES = 600, /* the last entries, among which steps that are not needed are looked for */
    BEST_WORTH = 5
};

static struct place {
    size_t call, end; /* of the operation that it is in, or RBX_NO_ENTRY */
    unsigned worth;
    bool is_shown, is_involved; /* the second is of a call */
} places[RBX_TRACE_ENTRIES];

static struct place *at(size_t n)
{
    return &places[n % RBX_TRACE_ENTRIES];
}

static void find_operations(void)
{
    size_t calls[RBX_MAX_FIBERS];
    for (unsigned fiber = 0; fiber < RBX_MAX_FIBERS; fiber++)
        calls[fiber] = RBX_NO_ENTRY;
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        size_t *call = &calls[entry->fiber];
        *call = entry->deed == RBX_CALL_DEED ? n : *call;
        *at(n) = (struct place){*call, RBX_NO_ENTRY, 0, false, false};
        if (entry->deed == RBX_RETURN_DEED && *call != RBX_NO_ENTRY) {
            at(*call)->end = n;
            *call = RBX_NO_ENTRY;
        }
    }
}

/* With the call and the return of its operation. */
static void show(size_t n)
{
    if (n == RBX_NO_ENTRY)
        return;
    at(n)->is_shown = true;
    size_t call = at(n)->call;
    if (call == RBX_NO_ENTRY)
        return;
    at(call)->is_shown = true;
    if (at(call)->end != RBX_NO_ENTRY)
        at(at(call)->end)->is_shown = true;
}

/* An operation of which nothing else is shown takes one line. */
static bool is_folded_call(size_t n)
{
    if (rbx_trace_entry(n)->deed != RBX_CALL_DEED || at(n)->end == RBX_NO_ENTRY)
        return false;
    for (size_t between = n + 1; between < at(n)->end; between++)
        if (at(between)->is_shown)
            return false;
    return true;
}

static size_t count_lines(void)
{
    size_t lines = 0;
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++)
        lines += at(n)->is_shown && !is_folded_call(n);
    return lines;
}

static bool is_eventful(size_t n)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    bool is_access = rbx_is_read(entry) || rbx_is_write(entry);
    if (entry->weight != RBX_NOTABLE || entry->deed == RBX_PREEMPTION)
        return false;
    struct rbx_spot spot = rbx_spot_of(entry->site);
    if ((spot.in_lock && is_access) ||
        (rbx_has_lines() && !spot.user.file && !spot.scheme.file && !spot.support.file))
        return false;
    /* Of a scheme's own work, only what it does to the nodes concerns the structure. */
    if (entry->in_scheme || (!entry->block && !spot.user.file && rbx_has_lines()))
        return rbx_story.scheme_at_fault && spot.scheme.file && entry->is_atomic;
    return !entry->is_own || rbx_is_shared(n);
}

static bool touches_what_is_needed(const struct rbx_entry *entry)
{
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        const struct rbx_entry *other = rbx_trace_entry(n);
        if (other->is_needed &&
            (rbx_overlap(entry, other) ||
             (other->block && (other->block == entry->block || other->block == entry->links_to))))
            return true;
    }
    return false;
}

static unsigned worth_of(size_t n)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    size_t call = at(n)->call;
    if (entry->deed == RBX_CALL_DEED)
        return 2;
    if (!is_eventful(n) || (rbx_story.has_operations && call == RBX_NO_ENTRY))
        return 0;
    bool is_involved = call == RBX_NO_ENTRY || at(call)->is_involved;
    return 1 + 2U * is_involved + touches_what_is_needed(entry) + rbx_is_write(entry);
}

static bool is_needed(size_t n)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    bool is_access = rbx_is_read(entry) || rbx_is_write(entry);
    if (entry->is_needed || n < rbx_extent.start)
        return entry->is_needed && (entry->is_cited || n >= rbx_extent.start);
    if (entry->deed == RBX_CALL_DEED)
        return rbx_story.unordered >> entry->before & 1;
    if (entry->weight == RBX_HEADING)
        return entry->deed != RBX_RETURN_DEED;
    if (rbx_result.finding == RBX_LIVELOCK && n + LOOP_LINES >= rbx_extent.end)
        return is_access && !entry->in_scheme && !entry->is_own;
    return n + 1 == rbx_extent.end && !entry->in_scheme && !is_access && rbx_is_in_operation(n);
}

static void show_what_is_needed(void)
{
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        if (!is_needed(n))
            continue;
        show(n);
        if (at(n)->call != RBX_NO_ENTRY)
            at(at(n)->call)->is_involved = true;
        size_t source = rbx_reads_initial(n) ? RBX_NO_ENTRY : rbx_source_of(n);
        if (source != RBX_NO_ENTRY && source >= rbx_extent.start && rbx_is_in_operation(source))
            show(source);
    }
}

static void show_if_it_fits(size_t n)
{
    size_t call = at(n)->call == RBX_NO_ENTRY ? n : at(n)->call;
    size_t end = at(call)->end == RBX_NO_ENTRY ? call : at(call)->end;
    bool had_call = at(call)->is_shown;
    show(n);
    if (count_lines() > SHORT_LINES) {
        at(n)->is_shown = false;
        at(call)->is_shown = at(end)->is_shown = had_call;
    }
}

static size_t fill_up(void)
{
    size_t first = rbx_extent.end - rbx_extent.start > CANDIDATES ? rbx_extent.end - CANDIDATES
                                                                  : rbx_extent.start;
    size_t left_out = 0;
    /* What a program's main() sets up by itself is no part of the interleaving. */
    size_t shared = first;
    while (shared < rbx_extent.end && !rbx_trace_entry(shared)->fiber)
        shared++;
    for (size_t n = first; n < rbx_extent.end; n++)
        at(n)->worth = n < shared && shared < rbx_extent.end &&
                               (rbx_is_write(rbx_trace_entry(n)) || rbx_trace_entry(n)->block) &&
                               !touches_what_is_needed(rbx_trace_entry(n))
                           ? 0
                           : worth_of(n);
    for (unsigned worth = BEST_WORTH; worth > 0; worth--) {
        for (size_t n = rbx_extent.end; n-- > first;) {
            if (at(n)->worth != worth || at(n)->is_shown)
                continue;
            show_if_it_fits(n);
            left_out += !at(n)->is_shown;
        }
    }
    return left_out;
}

static size_t place_among(const struct rbx_selection *selection, size_t n)
{
    for (size_t i = selection->count; i-- > 0 && n != RBX_NO_ENTRY;)
        if (selection->steps[i].place == n)
            return i;
    return RBX_NO_ENTRY;
}

static void add_step(struct rbx_selection *selection, size_t n, bool follows_folded_call)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    struct rbx_shown *step = &selection->steps[selection->count];
    *step = (struct rbx_shown){n, RBX_NO_ENTRY, RBX_NO_ENTRY, ""};
    if (entry->is_needed)
        step->source = place_among(selection, rbx_source_of(n));
    for (size_t i = 0; entry->is_needed && entry->missed && i < selection->count; i++) {
        const struct rbx_entry *store = rbx_trace_entry(selection->steps[i].place);
        if (store->site == entry->missed && rbx_is_write(store) && rbx_overlap(store, entry))
            step->missed = i;
    }
    snprintf(step->text, sizeof step->text, "%s%s", entry->text,
             (entry->is_needed || entry->odd) && rbx_reads_initial(n) ? RBX_INITIAL_VALUE : "");
    if (follows_folded_call)
        memcpy(step->text, "runs", strlen("ends"));
    rbx_add(&selection->fibers, entry->fiber);
    selection->count++;
}

const struct rbx_selection *rbx_select_steps(bool all)
{
    static struct rbx_selection selection;
    selection.count = 0;
    selection.fibers = (struct rbx_fibers){0};
    selection.is_full = all;
    selection.is_cut = !rbx_extent.is_whole && (all || rbx_extent.start == rbx_extent.first);
    find_operations();
    if (!all)
        show_what_is_needed();
    selection.left_out = all ? 0 : fill_up();
    bool is_folded = false;
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        if (!all && !at(n)->is_shown)
            continue;
        bool was_folded = is_folded;
        is_folded = !all && is_folded_call(n);
        if (!is_folded)
            add_step(&selection, n, was_folded);
    }
    return &selection;
}
