#include "explore/page/snapshots.h"

#include <string.h>

#include "explore/memory/names.h"
#include "explore/modules/statics.h"

enum { MOST_WORDS = 1024, MOST_ROOTS = 16 };

static struct {
    size_t count, root_count;
    const void *roots[MOST_ROOTS]; /* static variables that the shown steps use as links */
    struct rbx_snapshot list[RBX_MOST_SNAPSHOTS];
} snapshots;

static void look_at(struct rbx_snapshot *snapshot, const struct rbx_block *from,
                    const void *address)
{
    uint64_t word;
    memcpy(&word, address, sizeof word);
    const struct rbx_block *to = rbx_block_linked_by(word);
    if (to && to != from && snapshot->link_count < RBX_MOST_LINKS && !rbx_is_schemes(to))
        snapshot->links[snapshot->link_count++] = (struct rbx_link){from, to, address, word & 1};
}

static void take(struct rbx_snapshot *snapshot)
{
    size_t count;
    const struct rbx_block *blocks = rbx_blocks(&count);
    snapshot->blocks_end = blocks + count;
    snapshot->link_count = 0;
    for (size_t i = 0; i < snapshots.root_count; i++)
        look_at(snapshot, NULL, snapshots.roots[i]);
    for (const struct rbx_block *block = blocks; block < blocks + count; block++) {
        if (block->freed || rbx_is_schemes(block))
            continue;
        size_t offset = block->use == RBX_NODE ? rbx_node_header_size : 0;
        for (; offset + 8 <= block->size && offset / 8 < MOST_WORDS; offset += 8)
            look_at(snapshot, block, block->start + offset);
    }
}

static void watch(size_t place)
{
    for (size_t i = 0; i < snapshots.count; i++)
        if (snapshots.list[i].place == place)
            take(&snapshots.list[i]);
}

static void note_root(const struct rbx_entry *entry)
{
    const void *address = (const void *)entry->address;
    if (entry->block || (!entry->links_to && !entry->was_link_to) ||
        !rbx_place_among_statics(address))
        return;
    for (size_t i = 0; i < snapshots.root_count; i++)
        if (snapshots.roots[i] == address)
            return;
    if (snapshots.root_count < MOST_ROOTS)
        snapshots.roots[snapshots.root_count++] = address;
}

void rbx_plan_snapshots(const struct rbx_selection *selection)
{
    snapshots.count = snapshots.root_count = 0;
    for (size_t i = selection->count; i-- > 0 && snapshots.count < RBX_MOST_SNAPSHOTS;) {
        snapshots.list[snapshots.count++].place = selection->steps[i].place;
        note_root(rbx_trace_entry(selection->steps[i].place));
    }
    rbx_trace_watcher = watch;
}

const struct rbx_snapshot *rbx_snapshot_at(size_t place)
{
    for (size_t i = 0; i < snapshots.count; i++)
        if (snapshots.list[i].place == place && snapshots.list[i].blocks_end)
            return &snapshots.list[i];
    return NULL;
}
