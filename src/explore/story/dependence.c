#include "explore/story/dependence.h"

#include <string.h>

#include "explore/engine/finding.h"
#include "explore/source/source.h"

struct rbx_trace_extent rbx_extent;

void rbx_read_trace(void)
{
    rbx_extent = rbx_trace_extent();
}

bool rbx_is_write(const struct rbx_entry *entry)
{
    return entry->deed == RBX_WRITE_DEED || entry->deed == RBX_UPDATE_DEED ||
           entry->deed == RBX_SWAP_DEED;
}

bool rbx_is_read(const struct rbx_entry *entry)
{
    return entry->deed == RBX_READ_DEED || entry->deed == RBX_UPDATE_DEED ||
           entry->deed == RBX_SWAP_DEED;
}

bool rbx_is_free(const struct rbx_entry *entry)
{
    return entry->deed == RBX_FREE_DEED ||
           (entry->deed == RBX_FAULT_DEED && !strncmp(entry->text, "frees", strlen("frees")));
}

bool rbx_overlap(const struct rbx_entry *one, const struct rbx_entry *other)
{
    uintptr_t a = (uintptr_t)one->address, b = (uintptr_t)other->address;
    return a < b + other->size && b < a + one->size;
}

bool rbx_is_data(const struct rbx_entry *entry)
{
    return (rbx_is_write(entry) || rbx_is_read(entry)) && !entry->in_scheme &&
           !rbx_spot_of(entry->site).in_lock &&
           (entry->block || !rbx_spot_of(entry->site).support.file);
}

static size_t unless_boundary(size_t n)
{
    enum rbx_deed deed = rbx_trace_entry(n)->deed;
    return deed == RBX_CALL_DEED || deed == RBX_RETURN_DEED ? RBX_NO_ENTRY : n;
}

size_t rbx_previous_own(size_t n)
{
    unsigned fiber = rbx_trace_entry(n)->fiber;
    while (n-- > rbx_extent.start)
        if (rbx_trace_entry(n)->fiber == fiber)
            return unless_boundary(n);
    return RBX_NO_ENTRY;
}

size_t rbx_next_own(size_t n)
{
    unsigned fiber = rbx_trace_entry(n)->fiber;
    while (++n < rbx_extent.end)
        if (rbx_trace_entry(n)->fiber == fiber)
            return unless_boundary(n);
    return RBX_NO_ENTRY;
}

size_t rbx_entry_at(rbx_site site, size_t end)
{
    for (size_t n = end; site && n-- > rbx_extent.first;)
        if (rbx_trace_entry(n)->site == site && rbx_trace_entry(n)->deed != RBX_PREEMPTION)
            return n;
    return RBX_NO_ENTRY;
}

bool rbx_is_in_operation(size_t n)
{
    unsigned fiber = rbx_trace_entry(n)->fiber;
    while (rbx_story.has_operations && n-- > rbx_extent.first) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->fiber == fiber && unless_boundary(n) == RBX_NO_ENTRY)
            return entry->deed == RBX_CALL_DEED;
    }
    return !rbx_story.has_operations;
}

/* A block's life, and so a variable's in it, begins where it is allocated. */
static size_t store_before(size_t n, bool needs_same_value)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    while (n-- > rbx_extent.first) {
        const struct rbx_entry *store = rbx_trace_entry(n);
        if (!rbx_is_write(store) || !rbx_overlap(store, entry) || store->block != entry->block)
            continue;
        if (!needs_same_value || store->size != entry->size || store->after == entry->before)
            return n;
    }
    return RBX_NO_ENTRY;
}

size_t rbx_source_of(size_t read)
{
    return rbx_is_read(rbx_trace_entry(read)) ? store_before(read, true) : RBX_NO_ENTRY;
}

bool rbx_reads_initial(size_t read)
{
    const struct rbx_entry *entry = rbx_trace_entry(read);
    if (entry->deed != RBX_READ_DEED || !rbx_extent.is_whole)
        return false;
    size_t source = rbx_source_of(read);
    if (source == RBX_NO_ENTRY)
        return !entry->block || !entry->before;
    const struct rbx_entry *store = rbx_trace_entry(source);
    return !entry->before && (!store->is_atomic || store->before == store->after) &&
           store_before(source, false) == RBX_NO_ENTRY;
}

size_t rbx_pointer_load(size_t n)
{
    const struct rbx_block *block = rbx_trace_entry(n)->block;
    size_t update = RBX_NO_ENTRY;
    for (n = block ? rbx_previous_own(n) : RBX_NO_ENTRY; n != RBX_NO_ENTRY;
         n = rbx_previous_own(n)) {
        const struct rbx_entry *load = rbx_trace_entry(n);
        if (load->deed == RBX_ALLOCATE_DEED && load->block == block)
            break;
        if (!rbx_is_read(load) || load->was_link_to != block || load->block == block ||
            load->in_scheme || load->is_own)
            continue;
        if (load->deed == RBX_READ_DEED)
            return n;
        update = update == RBX_NO_ENTRY ? n : update;
    }
    return update;
}

size_t rbx_unlinking(const struct rbx_block *block, size_t end)
{
    for (size_t n = end; block && n-- > rbx_extent.first;) {
        const struct rbx_entry *store = rbx_trace_entry(n);
        if (rbx_is_write(store) && store->was_link_to == block && store->links_to != block &&
            !store->in_scheme && !store->is_own)
            return n;
    }
    return RBX_NO_ENTRY;
}

size_t rbx_overwriter(size_t read, size_t end)
{
    const struct rbx_entry *entry = rbx_trace_entry(read);
    for (size_t n = end; n-- > read + 1;) {
        const struct rbx_entry *other = rbx_trace_entry(n);
        if (other->fiber != entry->fiber && rbx_is_write(other) && rbx_overlap(other, entry))
            return n;
    }
    return RBX_NO_ENTRY;
}

bool rbx_is_shared(size_t n)
{
    const struct rbx_entry *entry = rbx_trace_entry(n);
    for (size_t at = rbx_extent.first; at < rbx_extent.end; at++)
        if (rbx_trace_entry(at)->fiber != entry->fiber && rbx_overlap(rbx_trace_entry(at), entry))
            return true;
    return false;
}
