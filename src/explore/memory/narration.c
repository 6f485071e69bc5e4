#include "explore/memory/narration.h"

#include "explore/memory/names.h"

/* Filling in a new block is not worth a line, until something else has happened. */
static bool is_being_filled(const struct rbx_block *block)
{
    struct rbx_trace_extent extent = rbx_trace_extent();
    for (size_t n = extent.end;
         n-- > extent.first && rbx_trace_entry(n)->step >= block->allocated_step;) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->weight != RBX_ROUTINE && entry->block != block && !entry->in_scheme &&
            !entry->is_own && entry->step > block->allocated_step)
            return false;
    }
    return true;
}

void rbx_narrate_in_full(const struct rbx_narration *access)
{
    if (!rbx_trace_is_recording())
        return;
    const struct rbx_block *block = rbx_block_at(access->address);
    bool is_read = access->deed == RBX_READ_DEED, odd = access->passed || access->spurious;
    bool has_value = access->size <= sizeof access->value && !(access->size & (access->size - 1));
    bool is_own =
        rbx_stack_owner(access->address) == rbx_self() || rbx_is_own_thread_local(access->address);
    bool is_dull = has_value && access->before == access->value;
    is_dull |= block && block == rbx_last_allocated[rbx_self()] && is_being_filled(block);
    const char *remark = access->spurious  ? ", SPURIOUSLY"
                         : !access->passed ? ""
                         : is_read         ? ", which is STALE"
                                           : ", but is ORDERED BEFORE a store already made";
    struct rbx_entry *entry =
        rbx_trace_add(odd || (!is_read && !is_dull) ? RBX_NOTABLE : RBX_ROUTINE, "%s %s%s%s",
                      access->verb, rbx_name_of(access->address, access->size),
                      has_value ? rbx_value_name(access->value, access->size) : "", remark);
    entry->deed = access->deed;
    entry->is_own = is_own;
    entry->acquires = !access->is_plain && rbx_acquires(access->order);
    entry->releases = rbx_releases(access->order);
    entry->in_scheme =
        block && (rbx_is_schemes(block) ||
                  (block->use == RBX_NODE &&
                   (const char *)access->address < block->start + rbx_node_header_size));
    entry->is_atomic = !access->is_plain;
    entry->odd = odd;
    entry->missed = access->passed ? access->passed->site : 0;
    entry->address = access->address;
    entry->block = block;
    entry->size = access->size;
    entry->before = (uint64_t)access->before;
    entry->after = (uint64_t)access->value;
    if (access->size >= sizeof(void *)) {
        entry->was_link_to = rbx_block_linked_by(entry->before);
        entry->links_to = rbx_block_linked_by(entry->after);
    }
}
