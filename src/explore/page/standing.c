#include "explore/page/standing.h"

#include <string.h>

#include "explore/source/source.h"

/* A mark is a link's lowest bit, or else a field that is named like one. */
static bool is_mark(const struct rbx_entry *entry)
{
    static const char *const words[] = {"mark", "delet", "remov"};
    const char *name = strchr(entry->text, '`'), *end = name ? strchr(name + 1, '`') : NULL;
    for (size_t i = 0; end && entry->size < sizeof(void *) && i < RB_LENGTH(words); i++) {
        const char *found = strcasestr(name, words[i]);
        if (found && found < end)
            return true;
    }
    return false;
}

static void take_in(struct rbx_standing *standing, const struct rbx_entry *entry)
{
    bool is_in_our_lock = rbx_is_write(entry) && rbx_spot_of(entry->site).in_lock;
    standing->is_retired |= entry->deed == RBX_RETIRE_DEED;
    standing->is_freed |= rbx_is_free(entry);
    if (entry->deed == RBX_LOCK_DEED || (is_in_our_lock && !entry->before))
        rbx_add(&standing->lockers, entry->fiber);
    else if (entry->deed == RBX_UNLOCK_DEED || (is_in_our_lock && !entry->after))
        rbx_drop(&standing->lockers, entry->fiber);
    else if (rbx_is_write(entry) && is_mark(entry))
        standing->is_marked = entry->after != 0;
}

/* The fiber got the pointer by `place`, and used it at entry `n`. */
static bool had_pointer(size_t n, size_t place)
{
    const struct rbx_block *block = rbx_trace_entry(n)->block;
    size_t load = rbx_pointer_load(n);
    if (load != RBX_NO_ENTRY)
        return load <= place;
    while (n != RBX_NO_ENTRY && (n > place || rbx_trace_entry(n)->block != block))
        n = rbx_previous_own(n);
    return n != RBX_NO_ENTRY;
}

struct rbx_standing rbx_standing_of(const struct rbx_block *block,
                                    const struct rbx_snapshot *snapshot)
{
    struct rbx_standing standing = {.exists = block < snapshot->blocks_end};
    bool is_retired_in_trace = false, is_freed_in_trace = false;
    bool is_fixture = block->is_founding && !block->retired && block->use != RBX_NODE;
    struct rbx_fibers asked = {0};
    for (size_t n = rbx_extent.first; n < rbx_extent.end; n++) {
        const struct rbx_entry *entry = rbx_trace_entry(n);
        if (entry->block != block)
            continue;
        is_retired_in_trace |= entry->deed == RBX_RETIRE_DEED;
        is_freed_in_trace |= rbx_is_free(entry);
        if (n <= snapshot->place)
            take_in(&standing, entry);
        if (n < snapshot->place || rbx_has(&asked, entry->fiber) || is_fixture ||
            entry->in_scheme || rbx_is_free(entry))
            continue;
        rbx_add(&asked, entry->fiber);
        if (had_pointer(n, snapshot->place))
            rbx_add(&standing.holders, entry->fiber);
    }
    /* What the trace does not hold came before it. */
    standing.is_retired |= !rbx_extent.is_whole && block->retired && !is_retired_in_trace;
    standing.is_freed |= !rbx_extent.is_whole && block->freed && !is_freed_in_trace;
    for (size_t i = 0; i < snapshot->link_count; i++)
        standing.is_marked |= snapshot->links[i].from == block && snapshot->links[i].is_marked;
    return standing;
}
