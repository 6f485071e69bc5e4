#include "explore/runtime/orders.h"

#include "explore/engine/schedule.h"
#include "explore/source/source.h"
#include "sync/random.h"

enum { ORDER_BITS = 7, MOST_ORDERINGS = 1024, CACHE_SIZE = 4096, CALLERS = 4 };

static struct rbx_ordering orderings[MOST_ORDERINGS];
static size_t ordering_count;
static bool collecting;

void rbx_collect_orderings(void)
{
    collecting = true;
}

const struct rbx_ordering *rbx_orderings(size_t *count)
{
    *count = ordering_count;
    return orderings;
}

/* The line that chose the order. It may have gone through <atomic>, but an order inside another of
 * the library's headers, such as that of shared_ptr, is not the user's to change. */
static bool find_line(struct rbx_line *result)
{
    const void *address = rbx_calls[rbx_self()].latest;
    for (unsigned depth = 0; address && depth <= CALLERS; depth++) {
        struct rbx_line lines[RBX_MAX_INLINED];
        size_t count = rbx_lines_of_call(address, lines);
        for (size_t i = 0; i < count; i++) {
            const char *name = basename(lines[i].file);
            *result = lines[i];
            if (rbx_author_of(lines[i].file) != RBX_SYSTEM)
                return true;
            if (strcmp(name, "atomic") != 0 && strcmp(name, "atomic_base.h") != 0 &&
                strcmp(name, "stdatomic.h") != 0 && !strstr(lines[i].file, "/__atomic/"))
                return false;
        }
        const struct rbx_call *call = rbx_call_of(rbx_self(), depth);
        address = call ? call->from : NULL;
    }
    return false;
}

/* 0 if it is none of the user's. */
static uint64_t name_here(enum rbx_order order, enum rbx_use_of_order use)
{
    struct rbx_ordering found = {.use = use, .order = order};
    if (!find_line(&found.line))
        return 0;
    uint64_t hash = (uint64_t)found.line.number << 32 | (uint64_t)found.line.column << 8 |
                    (uint64_t)use << 3 | order;
    for (const char *letter = basename(found.line.file); *letter; letter++)
        hash = rb_mix(hash + (unsigned char)*letter);
    found.name = (hash >> 32 | 1) << 4;
    size_t known = 0;
    while (known < ordering_count && orderings[known].name != found.name)
        known++;
    if (known == ordering_count && known < MOST_ORDERINGS) {
        orderings[ordering_count++] = found;
        rbx_discoveries++;
    }
    return found.name;
}

static uint64_t cached_name_here(enum rbx_order order, enum rbx_use_of_order use)
{
    static struct {
        uint64_t key, name;
    } cache[CACHE_SIZE];
    uint64_t key =
        rb_mix((uintptr_t)rbx_calls[rbx_self()].latest << 8 | (uint64_t)use << 3 | order);
    const struct rbx_call *call;
    for (unsigned depth = 0; depth < CALLERS && (call = rbx_call_of(rbx_self(), depth)); depth++)
        key = rb_mix(key + (uintptr_t)call->from);
    if (cache[key % CACHE_SIZE].key != key) {
        cache[key % CACHE_SIZE].key = key;
        cache[key % CACHE_SIZE].name = name_here(order, use);
    }
    return cache[key % CACHE_SIZE].name;
}

enum rbx_order rbx_order_for(int passed, enum rbx_use_of_order use)
{
    enum rbx_order order = (enum rbx_order)(passed & ORDER_BITS); /* The bits above are hints. */
    if (rbx_schedule.model == RBX_SC || order > RBX_SEQ_CST)
        return RBX_SEQ_CST;
    if (!RB_UNLIKELY(collecting || rbx_schedule.weakened) || order == RBX_RELAXED)
        return order;
    uint64_t name = cached_name_here(order, use);
    bool is_weakened = name && name == (rbx_schedule.weakened & ~(uint64_t)ORDER_BITS);
    return is_weakened ? (enum rbx_order)(rbx_schedule.weakened & ORDER_BITS) : order;
}
