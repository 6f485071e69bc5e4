/* Any word that looks like a pointer counts as one, so this may miss a leak but does not invent
 * one, unless the program hides its pointers. */
#include "explore/programs/leaks.h"

#include "explore/engine/scheduler.h"
#include "explore/engine/warnings.h"
#include "explore/memory/names.h"
#include "explore/runtime/threads.h"

static struct {
    struct rbx_block *blocks;
    bool *reached;
    struct rbx_block **unscanned;
    size_t unscanned_count;
} marks;

static void scan(struct rbx_span span)
{
    for (size_t at = -(uintptr_t)span.start % sizeof(void *); at + sizeof(void *) <= span.size;
         at += sizeof(void *)) {
        uint64_t word;
        memcpy(&word, span.start + at, sizeof word);
        struct rbx_block *block = rbx_block_linked_by(word);
        if (!block || block->freed || marks.reached[block - marks.blocks])
            continue;
        marks.reached[block - marks.blocks] = true;
        marks.unscanned[marks.unscanned_count++] = block;
    }
}

static void mark_reachable(size_t count)
{
    marks.reached = memset(rbx_take_scratch(count), 0, count);
    marks.unscanned = rbx_take_scratch(count * sizeof(struct rbx_block *));
    marks.unscanned_count = 0;
    for (size_t i = 0; i < rbx_static_memory.count; i++)
        scan(rbx_static_memory.spans[i]);
    RBX_EACH_FIBER (fiber, rbx_unfinished()) {
        scan(rbx_stack_above(fiber, rbx_calls[fiber].stack));
        for (size_t i = 0; i < rbx_module_count; i++)
            scan(rbx_thread_locals(fiber, rbx_modules[i]));
        scan(rbx_key_values(fiber));
        scan(rbx_thread_argument(fiber));
    }
    while (marks.unscanned_count) {
        const struct rbx_block *block = marks.unscanned[--marks.unscanned_count];
        scan((struct rbx_span){block->start, block->size});
    }
}

void rbx_look_for_leaks(void)
{
    size_t count, live = 0, lost = 0, bytes = 0;
    marks.blocks = rbx_blocks(&count);
    for (size_t i = 0; i < count; i++)
        live += !marks.blocks[i].freed;
    if (!live)
        return;
    mark_reachable(count);
    const struct rbx_block *first = NULL;
    for (size_t i = 0; i < count; i++) {
        if (marks.blocks[i].freed || marks.reached[i] ||
            rbx_is_only_warning(RBX_LEAK, marks.blocks[i].place_key))
            continue;
        first = first ? first : &marks.blocks[i];
        lost++;
        bytes += marks.blocks[i].size;
    }
    if (!first)
        return;
    rbx_story.block = first;
    rbx_note(first->allocation, "allocates %s", rbx_block_name(first));
    rbx_found(RBX_LEAK,
              "%s was never freed, and no pointer to it is left; in all, %zu bytes in %zu block%s",
              rbx_block_name(first), bytes, lost, lost == 1 ? "" : "s");
}
