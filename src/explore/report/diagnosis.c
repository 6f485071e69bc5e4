/* The trace has been shrunk by now, so what is odd in it is most likely needed for the failure. */
#include "explore/report/diagnosis.h"

#include <stdio.h>
#include <string.h>

#include "explore/engine/finding.h"
#include "explore/engine/trace.h"
#include "explore/memory/blocks.h"
#include "explore/source/source.h"

enum { MOST_ODDITIES = 2 };

#define NONE SIZE_MAX

static struct rbx_trace_extent extent;

static bool is_write(const struct rbx_entry *entry)
{
    return entry->deed == RBX_WRITE_DEED || entry->deed == RBX_SWAP_DEED;
}

/* An access to what the structure or the program keeps, as against its locks and its scheme. */
static bool is_data(const struct rbx_entry *entry)
{
    return (is_write(entry) || entry->deed == RBX_READ_DEED) && !entry->in_scheme &&
           !rbx_spot_of(entry->site).in_lock &&
           (entry->block || !rbx_spot_of(entry->site).support.file);
}

static void cite(size_t n, const char *before, const char *after)
{
    struct rbx_entry *entry = rbx_trace_entry(n);
    entry->is_cited = true;
    rbx_note(entry->site, "%s%s%s", before, entry->text, after);
}

/* The entry before `n` of the same fiber in the same operation, or NONE. */
static size_t previous_own(size_t n)
{
    unsigned fiber = rbx_trace_entry(n)->fiber;
    while (n-- > extent.start)
        if (rbx_trace_entry(n)->fiber == fiber)
            return rbx_trace_entry(n)->deed == RBX_CALL_DEED ? NONE : n;
    return NONE;
}

/* The last write by another fiber, between two entries, to what the first one touched. */
static size_t overwriter(size_t read, size_t end)
{
    const struct rbx_entry *entry = rbx_trace_entry(read);
    for (size_t n = end; n-- > read + 1;) {
        const struct rbx_entry *other = rbx_trace_entry(n);
        if (other->fiber != entry->fiber && is_write(other) && other->address == entry->address)
            return n;
    }
    return NONE;
}

/* The swap's word went away from a node's address and came back, and meanwhile what the thread had
 * read from that node stopped being true, or the node was freed. A swap that leaves the value as it
 * was hides just as much. */
static bool explain_aba(size_t swap)
{
    const struct rbx_entry *entry = rbx_trace_entry(swap);
    const struct rbx_block *node = rbx_block_linked_by(entry->value);
    bool outdated = false;
    for (size_t n = previous_own(swap); n != NONE; n = previous_own(n)) {
        const struct rbx_entry *earlier = rbx_trace_entry(n);
        if (earlier->deed != RBX_READ_DEED)
            continue;
        if (earlier->address != entry->address) {
            const struct rbx_block *block = earlier->block;
            bool is_of_node = node ? block && block->start == node->start : is_data(earlier);
            outdated |= is_of_node && ((node && block != node) || overwriter(n, swap) != NONE);
            continue;
        }
        size_t restorer = overwriter(n, swap);
        if (!outdated || restorer == NONE || earlier->value != entry->value)
            return false;
        bool went_away = rbx_trace_entry(restorer)->value != entry->value;
        if (!went_away && rbx_trace_entry(restorer)->deed != RBX_SWAP_DEED)
            return false;
        char detail[sizeof rbx_story.detail];
        snprintf(detail, sizeof detail, "%s", rbx_story.detail);
        snprintf(rbx_story.detail, sizeof detail,
                 "ABA: a compare-and-swap succeeded on a word that had %s; then %.400s",
                 went_away ? "changed and changed back" : "been swapped for the same value",
                 detail);
        cite(n, "", "");
        cite(restorer, "", ", which puts the same value back");
        cite(swap, "then ", ", as if nothing had changed");
        return true;
    }
    return false;
}

static bool explain_oddities(void)
{
    unsigned told = 0;
    for (size_t n = extent.end; n-- > extent.first && told < MOST_ODDITIES;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (!entry->odd)
            continue;
        told++;
        rbx_story.scheme_at_fault |= entry->in_scheme;
        cite(n, "", "");
        rbx_note(entry->missed, entry->deed == RBX_READ_DEED
                                    ? "had made the store that this read missed"
                                    : "had made that store");
    }
    return told > 0;
}

/* The last write by another fiber before `n`, since its operation began, to the same block. */
static size_t interferer(size_t n)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    size_t began = n;
    while (previous_own(began) != NONE)
        began = previous_own(began);
    for (size_t at = n; at-- > began;) {
        const struct rbx_entry *other = rbx_trace_entry(at);
        if (other->fiber != entry->fiber && is_write(other) && is_data(other) &&
            (other->block ? other->block == entry->block : other->address == entry->address))
            return at;
    }
    return NONE;
}

/* The last read, before a write, of the same word; or failing that, of the same block. */
static size_t last_look(size_t write)
{
    const struct rbx_entry *entry = rbx_trace_entry(write);
    size_t at_block = NONE;
    for (size_t n = previous_own(write); n != NONE; n = previous_own(n)) {
        const struct rbx_entry *earlier = rbx_trace_entry(n);
        if (earlier->deed != RBX_READ_DEED || !is_data(earlier))
            continue;
        if (earlier->address == entry->address)
            return n;
        if (at_block == NONE && entry->block && earlier->block == entry->block)
            at_block = n;
    }
    return at_block;
}

/* A thread acts on memory that another changed during its operation. The last thing that it looked
 * at before acting is then the check that should have stopped it. */
static bool explain_unnoticed_change(void)
{
    for (size_t n = extent.end; n-- > extent.start;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        size_t change = is_write(entry) && is_data(entry) ? interferer(n) : NONE;
        if (change == NONE)
            continue;
        size_t check = last_look(n);
        if (check != NONE && check < change)
            cite(check, "", "");
        cite(change, "", ", during the other's operation");
        if (check != NONE && check > change)
            cite(check, "", ", and this check lets it go on");
        cite(n, "then ", "");
        return true;
    }
    return false;
}

/* Failing all else: the point at which one operation was open to another. */
static void explain_last_preemption(void)
{
    for (size_t n = extent.end; n-- > extent.start;) {
        if (rbx_trace_entry(n)->deed != RBX_PREEMPTION ||
            !rbx_spot_of(rbx_trace_entry(n)->site).user.file)
            continue;
        size_t last = previous_own(n);
        while (last != NONE && !is_data(rbx_trace_entry(last)))
            last = previous_own(last);
        if (last == NONE)
            continue;
        cite(last, "", "");
        cite(n, "", " before this, while another thread runs");
        return;
    }
}

/* With one operation at a time, the fault is in what the last one looked at. */
static void explain_last_access(void)
{
    for (size_t n = extent.end; n-- > extent.start;) {
        if (is_data(rbx_trace_entry(n)) &&
            strcmp(rbx_site_thread(rbx_trace_entry(n)->site), "main") != 0) {
            cite(n, "last ", "");
            return;
        }
    }
}

/* A step that a note speaks of belongs in the trace, however routine it is. */
static void show_noted_steps(void)
{
    for (unsigned i = 0; i < rbx_story.note_count; i++) {
        size_t n = extent.end;
        while (n-- > extent.start && (rbx_trace_entry(n)->site != rbx_story.notes[i].site ||
                                      rbx_trace_entry(n)->deed == RBX_PREEMPTION))
            continue;
        if (n + 1 > extent.start && !rbx_trace_entry(n)->in_scheme &&
            !rbx_spot_of(rbx_trace_entry(n)->site).in_lock)
            rbx_trace_entry(n)->is_cited = true;
    }
}

void rbx_diagnose(void)
{
    enum rbx_finding finding = rbx_result.finding;
    extent = rbx_trace_extent();
    if (finding == RBX_NOTHING || finding == RBX_UNSUPPORTED)
        return;
    show_noted_steps();
    bool explained = false;
    for (size_t n = extent.start; n < extent.end && !explained; n++)
        explained = rbx_trace_entry(n)->deed == RBX_SWAP_DEED && explain_aba(n);
    explained |= finding != RBX_LIVELOCK && explain_oddities();
    if (explained ||
        (finding != RBX_NOT_LINEARIZABLE && finding != RBX_CORRUPT && finding != RBX_ASSERTION))
        return;
    if (!explain_unnoticed_change() && finding != RBX_ASSERTION)
        explain_last_preemption();
    if (rbx_story.note_count == 0 && finding != RBX_ASSERTION)
        explain_last_access();
}
