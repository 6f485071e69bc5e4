/* A note is added only for a step that the failure depends on: through a value, through a pointer,
 * or because the schedule passes without it. Where there is none, the story says less. */
#include "explore/story/diagnosis.h"

#include <stdio.h>
#include <string.h>

#include "explore/source/source.h"
#include "explore/story/citing.h"
#include "explore/story/weak_orders.h"
#include "explore/story/windows.h"

enum { MOST_OPERANDS = 2 };

#define NONE RBX_NO_ENTRY

/* The swap's word went away from a node's address and came back, and meanwhile what the thread had
 * read from that node stopped being true, or the node was freed. A swap that leaves the value as it
 * was hides just as much. */
static bool explain_aba(size_t swap)
{
    const struct rbx_entry *entry = rbx_trace_entry(swap);
    const struct rbx_block *node = rbx_block_linked_by(entry->before);
    size_t outdated = NONE;
    for (size_t n = rbx_previous_own(swap); n != NONE; n = rbx_previous_own(n)) {
        const struct rbx_entry *earlier = rbx_trace_entry(n);
        if (earlier->deed != RBX_READ_DEED)
            continue;
        if (earlier->address != entry->address) {
            const struct rbx_block *block = earlier->block;
            bool is_of_node = node ? block && block->start == node->start : rbx_is_data(earlier);
            if (is_of_node && ((node && block != node) || rbx_overwriter(n, swap) != NONE))
                outdated = n;
            continue;
        }
        size_t restorer = rbx_overwriter(n, swap);
        if (outdated == NONE || restorer == NONE || earlier->before != entry->before)
            return false;
        bool went_away = rbx_trace_entry(restorer)->before != entry->before;
        if (!went_away && rbx_trace_entry(restorer)->deed != RBX_SWAP_DEED)
            return false;
        char detail[sizeof rbx_story.detail];
        snprintf(detail, sizeof detail, "%s", rbx_story.detail);
        snprintf(rbx_story.detail, sizeof detail,
                 "ABA: a compare-and-swap succeeded on a word that had %s; then %.400s",
                 went_away ? "changed and changed back" : "been swapped for the same value",
                 detail);
        rbx_cite(n, "", "");
        rbx_cite(restorer, "", ", which puts the same value back");
        rbx_cite(swap, "then ", ", as if nothing had changed");
        rbx_need(outdated);
        for (size_t at = n; at < restorer; at++) {
            const struct rbx_entry *other = rbx_trace_entry(at);
            const struct rbx_block *block = other->block;
            if (other->deed == RBX_FREE_DEED ? block == earlier->was_link_to
                                             : other->deed == RBX_ALLOCATE_DEED && block == node)
                rbx_need(at);
        }
        return true;
    }
    return false;
}

/* The last reads on the line of the assertion are what it tested. With none, as in assert(0), the
 * last in its function may have led there. */
static void explain_operands(void)
{
    struct rbx_line line = rbx_spot_of(rbx_story.notes[0].site).user;
    unsigned told = 0;
    bool has_operands = false;
    for (size_t n = rbx_extent.end; line.file && n-- > rbx_extent.start && told < MOST_OPERANDS;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->fiber != rbx_story.last_fiber || entry->deed == RBX_PREEMPTION)
            continue;
        struct rbx_spot spot = rbx_spot_of(entry->site);
        bool is_on_line = rbx_is_same_line(spot.user, line) || rbx_is_same_line(spot.caller, line);
        if (!is_on_line &&
            (has_operands || !spot.user.file || strcmp(spot.user.function, line.function) != 0))
            return;
        if (entry->deed != RBX_READ_DEED || entry->links_to || (entry->is_own && !rbx_is_shared(n)))
            continue;
        if (spot.header.file && !entry->is_atomic) /* the insides of a container */
            continue;
        told++;
        has_operands |= is_on_line;
        if (is_on_line && (entry->odd || rbx_reads_initial(n)))
            rbx_cite(n, "", "");
        rbx_need(n);
    }
}

/* Where the operation with the wrong result ends. A torn read is caught before its return. */
static size_t end_of_culprit(void)
{
    for (size_t n = rbx_extent.end; n-- > rbx_extent.start;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (rbx_story.culprit
                ? entry->deed == RBX_RETURN_DEED && rbx_story.culprit >> entry->before & 1
                : entry->fiber == rbx_story.last_fiber)
            return rbx_is_in_operation(n) ? n : NONE;
    }
    return NONE;
}

/* If it changed nothing, the last thing that it looked at is what it went by. */
static void explain_wrong_result(void)
{
    size_t last = NONE;
    for (size_t n = end_of_culprit(); n != NONE; n = rbx_previous_own(n)) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (!rbx_is_data(entry) || entry->is_own)
            continue;
        if (rbx_is_write(entry) && entry->weight != RBX_ROUTINE)
            return;
        last = last == NONE && entry->deed == RBX_READ_DEED ? n : last;
    }
    rbx_cite(last, "", ", its last look before the wrong result");
}

/* With nothing else to go by, the last change is where the structure went wrong. */
static void explain_last_change(void)
{
    for (size_t n = rbx_extent.end; n-- > rbx_extent.start;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (rbx_is_data(entry) && rbx_is_write(entry) && !entry->is_own && rbx_is_in_operation(n)) {
            rbx_cite(n, "makes the last change: it ", "");
            return;
        }
    }
}

/* What a sleeping thread last read has changed since, and nobody has told it. */
static void explain_lost_wake_up(void)
{
    struct rbx_fibers seen = {0};
    for (size_t n = rbx_extent.end; n-- > rbx_extent.start;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (!rbx_is_read(entry) || entry->is_own || rbx_has(&seen, entry->fiber))
            continue;
        rbx_add(&seen, entry->fiber);
        size_t change = rbx_overwriter(n, rbx_extent.end);
        for (unsigned i = 0, count = rbx_story.note_count; i < count && change != NONE; i++) {
            if (rbx_site_thread(rbx_story.notes[i].site) != rbx_site_thread(entry->site) ||
                !strstr(rbx_story.notes[i].text, "wake"))
                continue;
            rbx_need(n);
            rbx_cite_instruction(change, "", ", after the other last looked at it");
            return;
        }
    }
}

/* The scheme's last look, before the free, at what the reader had told it. */
static void explain_schemes_decision(size_t free, unsigned reader)
{
    for (size_t n = free; n-- > rbx_extent.start;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        size_t source = entry->in_scheme && entry->fiber != reader ? rbx_source_of(n) : NONE;
        if (source != NONE && rbx_trace_entry(source)->fiber == reader && entry->is_atomic &&
            rbx_spot_of(entry->site).scheme.file &&
            rbx_spot_of(rbx_trace_entry(source)->site).scheme.file) {
            rbx_cite(n, "", ", its last look at the reader before the free");
            return;
        }
    }
}

static void explain_block(size_t fault, bool is_explained)
{
    const struct rbx_block *block = rbx_trace_entry(fault)->block;
    size_t load = rbx_pointer_load(fault), free = NONE;
    if (block && block->freed && rbx_spot_of(block->release).scheme.file)
        rbx_story.scheme_at_fault |= !block->retired || (rbx_result.finding == RBX_USE_AFTER_FREE &&
                                                         (char *)rbx_trace_entry(fault)->address <
                                                             block->start + rbx_node_header_size);
    if (rbx_result.finding != RBX_DATA_RACE)
        rbx_cite(load, "had got its pointer earlier: it ", "");
    rbx_need(load);
    if (!block || !(block->freed || block->retired))
        return;
    rbx_need(rbx_unlinking(block, fault));
    for (size_t n = rbx_extent.start; n < fault; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->block == block && (rbx_is_free(entry) || entry->deed == RBX_RETIRE_DEED))
            rbx_need(n);
        free = entry->block == block && rbx_is_free(entry) ? n : free;
    }
    if (rbx_story.scheme_at_fault && free != NONE && !is_explained)
        explain_schemes_decision(free, rbx_trace_entry(fault)->fiber);
}

/* A step that a note speaks of belongs in the trace, however routine it is. */
static void mark_noted_steps(void)
{
    for (unsigned i = 0; i < rbx_story.note_count; i++) {
        size_t n = rbx_entry_at(rbx_story.notes[i].site, rbx_extent.end);
        while (n != NONE && rbx_story.block && rbx_trace_entry(n)->block != rbx_story.block)
            n = rbx_entry_at(rbx_story.notes[i].site, n);
        if (n != NONE)
            rbx_trace_entry(n)->is_cited = rbx_trace_entry(n)->is_needed = true;
    }
}

static size_t last_fault(void)
{
    for (size_t n = rbx_extent.end; n-- > rbx_extent.first;)
        if (rbx_trace_entry(n)->deed == RBX_FAULT_DEED)
            return n;
    return NONE;
}

void rbx_diagnose(const struct rbx_causes *causes)
{
    enum rbx_finding finding = rbx_result.finding;
    rbx_read_trace();
    if (finding == RBX_NOTHING || finding == RBX_UNSUPPORTED)
        return;
    mark_noted_steps();
    size_t fault = finding == RBX_DOUBLE_FREE ? rbx_extent.end - 1 : last_fault();
    bool is_of_block =
        finding == RBX_USE_AFTER_FREE || finding == RBX_DATA_RACE || finding == RBX_DOUBLE_FREE;
    bool explained = false;
    if (fault != NONE && finding == RBX_DATA_RACE && rbx_story.note_count)
        rbx_explain_race(fault);
    for (size_t n = rbx_extent.start; n < rbx_extent.end && !explained; n++)
        explained = rbx_trace_entry(n)->deed == RBX_SWAP_DEED && explain_aba(n);
    explained |= finding != RBX_LIVELOCK && rbx_explain_oddities(causes);
    if (finding == RBX_ASSERTION && rbx_story.note_count)
        explain_operands();
    if (!explained && finding != RBX_USE_AFTER_FREE)
        rbx_explain_windows(causes);
    if (fault != NONE && is_of_block)
        explain_block(fault, explained);
    if (finding == RBX_LEAK && rbx_story.block && !rbx_story.scheme_at_fault)
        rbx_cite(rbx_unlinking(rbx_story.block, rbx_extent.end), "",
                 ", which takes a link to it away");
    if (finding == RBX_DEADLOCK)
        explain_lost_wake_up();
    if ((finding == RBX_NOT_LINEARIZABLE || finding == RBX_CORRUPT) && !explained)
        explain_wrong_result();
    if (!rbx_story.note_count && rbx_story.has_operations)
        explain_last_change();
    rbx_need_preemptions(causes);
}
