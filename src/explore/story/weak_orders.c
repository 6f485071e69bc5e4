#include "explore/story/weak_orders.h"

#include "explore/story/citing.h"

enum { MOST_ODDITIES = 2 };

#define NONE RBX_NO_ENTRY

/* The fiber's last fence between two entries that is strong enough; or else its last of any kind.
 */
static size_t fence_between(size_t from, size_t to, bool to_release, bool *is_enough)
{
    size_t last = NONE;
    for (size_t n = from; n < to && !*is_enough; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->fiber != rbx_trace_entry(from)->fiber || entry->deed != RBX_FENCE_DEED)
            continue;
        *is_enough = to_release ? entry->releases : entry->acquires;
        last = n;
    }
    return last;
}

/* The later thread did hear from the earlier one, but by an access whose order is too weak. */
static void explain_weak_order(size_t earlier, size_t later)
{
    for (size_t n = later; n-- > earlier;) {
        const struct rbx_entry *read = rbx_trace_entry(n);
        if (read->fiber != rbx_trace_entry(later)->fiber || !read->is_atomic)
            continue;
        size_t source = rbx_source_of(n);
        if (source == NONE || source <= earlier ||
            rbx_trace_entry(source)->fiber != rbx_trace_entry(earlier)->fiber)
            continue;
        bool releases = rbx_trace_entry(source)->releases, acquires = read->acquires;
        size_t first_fence = fence_between(earlier, source, true, &releases);
        size_t second_fence = fence_between(n, later, false, &acquires);
        if (releases && acquires)
            continue;
        if (!releases)
            rbx_cite_instruction(first_fence != NONE ? first_fence : source, "in between ",
                                 ", but not as a release");
        if (!acquires)
            rbx_cite_instruction(second_fence != NONE ? second_fence : n, "in between ",
                                 ", but not as an acquire");
        rbx_need(source);
        rbx_need(n);
        return;
    }
}

static bool is_harmless(const struct rbx_entry *entry, const struct rbx_causes *causes)
{
    for (unsigned i = 0; i < causes->harmless_count; i++)
        if (causes->harmless[i].fiber == entry->fiber &&
            causes->harmless[i].step == entry->own_step)
            return true;
    return false;
}

/* The last access before `n`, from that site, to what `n` touches. */
static size_t access_from(rbx_site site, size_t n)
{
    size_t at = n;
    while ((at = rbx_entry_at(site, at)) != NONE &&
           !rbx_overlap(rbx_trace_entry(at), rbx_trace_entry(n)))
        continue;
    return at;
}

bool rbx_explain_oddities(const struct rbx_causes *causes)
{
    unsigned told = 0;
    rbx_site last_missed = 0;
    for (size_t n = rbx_extent.end; n-- > rbx_extent.first && told < MOST_ODDITIES;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (!entry->odd || is_harmless(entry, causes) || (told && entry->missed == last_missed))
            continue;
        told++;
        last_missed = entry->missed;
        (entry->missed ? rbx_cite : rbx_cite_instruction)(n, "", "");
        rbx_note(entry->missed, entry->deed == RBX_READ_DEED
                                    ? "had made the store that this read missed"
                                    : "had made that store");
        size_t store = access_from(entry->missed, n);
        if (store != NONE) {
            rbx_trace_entry(store)->is_cited = rbx_trace_entry(store)->is_needed = true;
            explain_weak_order(store, n);
        }
    }
    return told > 0;
}

void rbx_explain_race(size_t fault)
{
    size_t latest = rbx_entry_at(rbx_story.notes[0].site, fault);
    size_t earlier = access_from(rbx_story.notes[0].site, fault);
    if (earlier != NONE) {
        rbx_trace_entry(latest)->is_cited = rbx_trace_entry(latest)->is_needed = false;
        rbx_trace_entry(earlier)->is_cited = rbx_trace_entry(earlier)->is_needed = true;
    }
    if (latest != NONE)
        explain_weak_order(earlier != NONE ? earlier : latest, fault);
}
