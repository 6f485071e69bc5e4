#include "explore/memory/sentinels.h"

#include <string.h>

#include "explore/memory/names.h"
#include "explore/source/source.h"

enum { MOST_BLOCKS = 8 };

/* The line assigns the block to a variable, as in `struct node *tail = new_node()`. */
static const char *role_in_source(const struct rbx_block *block)
{
    static const char *const roles[] = {"head", "tail", "root", "dummy"};
    struct rbx_line line = rbx_spot_of(block->allocation).outermost;
    const char *text = line.file ? rbx_line_text(line) : NULL;
    const char *end = text ? strstr(text, " = ") : NULL;
    for (size_t i = 0; end && !strstr(end + 1, " = ") && i < RB_LENGTH(roles); i++)
        if ((size_t)(end - text) >= strlen(roles[i]) &&
            !strncasecmp(end - strlen(roles[i]), roles[i], strlen(roles[i])))
            return roles[i];
    return NULL;
}

/* The one block that it links to; or itself, if there are several; or NULL. */
static struct rbx_block *target_of(struct rbx_block *block)
{
    struct rbx_block *target = NULL;
    size_t offset = block->use == RBX_NODE ? rbx_node_header_size : 0;
    for (uint64_t word; offset + sizeof word <= block->size; offset += sizeof word) {
        memcpy(&word, block->start + offset, sizeof word);
        struct rbx_block *linked = rbx_block_linked_by(word);
        if (linked && target && linked != target)
            return block;
        target = linked ? linked : target;
    }
    return target;
}

static bool is_head(const struct rbx_block *block, const struct rbx_block *next)
{
    return block->role ? !strcmp(block->role, "head") : block->size == next->size;
}

void rbx_name_sentinels(size_t first, bool is_set)
{
    size_t end;
    struct rbx_block *blocks = rbx_blocks(&end);
    for (size_t i = first; i < end; i++) {
        blocks[i].is_founding = true;
        blocks[i].role = end - first <= MOST_BLOCKS ? role_in_source(&blocks[i]) : NULL;
    }
    for (size_t i = first; i < end; i++) {
        const char *role = blocks[i].role;
        for (size_t other = i + 1; role && other < end; other++)
            if (blocks[other].role == role)
                blocks[other].role = blocks[i].role = NULL;
    }
    /* In an empty sorted list, the head links to the tail, and that to nothing. */
    for (size_t i = first; is_set && end - first <= 3 && i < end; i++) {
        struct rbx_block *next = target_of(&blocks[i]);
        if (next && !next->role && !target_of(next) && is_head(&blocks[i], next)) {
            blocks[i].role = "head";
            next->role = "tail";
        }
    }
}
