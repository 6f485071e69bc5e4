/* Each word has a list of accesses. A new access races with an old one if they share a byte, one of
 * them writes, one is plain, and the old one does not happen before it. An old access is dropped
 * when anything that would race with it would also race with the new one. */
#include "explore/memory/shadow.h"

#include "explore/engine/scheduler.h"
#include "explore/engine/trace.h"
#include "explore/engine/warnings.h"
#include "explore/memory/names.h"
#include "explore/memory/returns.h"
#include "explore/source/source.h"

#define WORD ((uintptr_t)8)
#define CHUNK ((uintptr_t)256)
#define FIRST_BUCKETS ((size_t)256)

struct access {
    struct access *next;
    uint32_t time, place_key;
    rbx_site site;
    uint16_t fiber;
    uint8_t bytes, traits;
};

struct chunk {
    struct chunk *next; /* in its bucket */
    uintptr_t start;
    struct access *accesses[CHUNK / WORD];
    struct rbx_tenant *tenants[CHUNK / RBX_GRANULE];
};

static struct chunk *first_buckets[FIRST_BUCKETS];

static struct {
    struct chunk **buckets;
    size_t bucket_count, chunk_count;
    struct access *spare;
    rbx_race_handler *raced;
} shadow;

void rbx_shadow_reset(rbx_race_handler *raced)
{
    memset(first_buckets, 0, sizeof first_buckets);
    shadow = (__typeof__(shadow)){
        .buckets = first_buckets, .bucket_count = FIRST_BUCKETS, .raced = raced};
}

static struct chunk **bucket_of(uintptr_t start)
{
    return &shadow
                .buckets[(start * UINT64_C(0x9e3779b97f4a7c15)) >> 32 & (shadow.bucket_count - 1)];
}

static void file_chunk(struct chunk *chunk)
{
    chunk->next = *bucket_of(chunk->start);
    *bucket_of(chunk->start) = chunk;
}

static void add_buckets(void)
{
    struct chunk **old = shadow.buckets;
    size_t old_count = shadow.bucket_count, size = 8 * old_count * sizeof(struct chunk *);
    shadow.buckets = memset(rbx_take_scratch(size), 0, size);
    shadow.bucket_count *= 8;
    for (size_t i = 0; i < old_count; i++) {
        for (struct chunk *chunk = old[i], *next; chunk; chunk = next) {
            next = chunk->next;
            file_chunk(chunk);
        }
    }
}

static struct chunk *find_chunk(uintptr_t address)
{
    struct chunk *chunk = *bucket_of(address / CHUNK * CHUNK);
    while (chunk && chunk->start != address / CHUNK * CHUNK)
        chunk = chunk->next;
    return chunk;
}

static struct chunk *make_chunk(uintptr_t address)
{
    struct chunk *chunk = find_chunk(address);
    if (chunk)
        return chunk;
    if (++shadow.chunk_count > shadow.bucket_count)
        add_buckets();
    chunk = rbx_take_scratch(sizeof *chunk);
    *chunk = (struct chunk){.start = address / CHUNK * CHUNK};
    file_chunk(chunk);
    return chunk;
}

static uintptr_t end_in_chunk(uintptr_t from, uintptr_t end)
{
    uintptr_t limit = from / CHUNK * CHUNK + CHUNK;
    return end < limit ? end : limit;
}

static const char allocates[] = "allocates";

static const char *verb_for(unsigned traits)
{
    if (traits & RBX_FREE)
        return "frees";
    if (traits & RBX_PLAIN)
        return traits & RBX_WRITE ? "writes" : "reads";
    return traits & RBX_WRITE ? "atomically writes" : "atomically reads";
}

static void note_fate(const struct rbx_block *block)
{
    bool at_once =
        block->retirement &&
        rbx_spot_of(block->release).user.number == rbx_spot_of(block->retirement).user.number &&
        rbx_spot_of(block->release).user.file &&
        rbx_site_thread(block->release) == rbx_site_thread(block->retirement);
    rbx_note(at_once ? 0 : block->retirement, "retires it");
    rbx_note(block->release, at_once ? "retires it, and it is freed" : "frees it");
}

static _Noreturn void report_use_after_free(const struct rbx_block *block,
                                            const volatile void *address, size_t size,
                                            unsigned traits)
{
    const char *name = rbx_name_of(address, size), *verb = traits & RBX_WRITE ? "writes" : "reads";
    rbx_trace_pause(false);
    if (rbx_trace_is_recording())
        rbx_trace_add(RBX_NOTABLE, "%s %s, which is FREED", verb, name);
    rbx_trace_deed(RBX_FAULT_DEED, address, size, block);
    rbx_story.block = block;
    note_fate(block);
    rbx_note(rbx_here(), "then %s it", verb);
    rbx_found(RBX_USE_AFTER_FREE, "%s %s %s after it was freed", rbx_calls[rbx_self()].thread, verb,
              name);
}

static _Noreturn void report_overrun(const struct rbx_block *block, unsigned traits)
{
    rbx_note(block->allocation, "allocates it");
    rbx_note(rbx_here(), "goes past its end");
    rbx_found(RBX_CORRUPT, "%s %s past the end of %s", rbx_calls[rbx_self()].thread,
              verb_for(traits), rbx_block_name(block));
}

/* Only the first race of a schedule is told. The C++ library's inline code fills its caches with no
 * lock, as in ctype::narrow(). */
static void report_race(rbx_site earlier, uint32_t earlier_key, const char *earlier_verb,
                        const volatile void *address, size_t size, unsigned traits)
{
    if (rbx_result.finding || rbx_is_librarys_variable(address))
        return;
    rbx_result.raced = true;
    if (rbx_is_only_warning(RBX_DATA_RACE, (uint64_t)earlier_key + rbx_place_key()))
        return;
    const struct rbx_block *block = rbx_block_at(address);
    const char *name = rbx_name_of(address, size), *verb = verb_for(traits);
    const char *object = traits & RBX_FREE && block ? rbx_block_name(block) : "it";
    bool is_new = block && earlier_verb == allocates;
    rbx_result.involves_free = traits & RBX_FREE || (block && block->predecessor);
    rbx_trace_pause(false);
    if (rbx_trace_is_recording())
        rbx_trace_add(RBX_NOTABLE, "%s %s, in a RACE", verb, traits & RBX_FREE ? object : name);
    rbx_trace_deed(RBX_FAULT_DEED, address, size, block);
    rbx_note(earlier, "%s it", earlier_verb);
    if (block && traits & RBX_FREE)
        rbx_note(block->retirement, "retires it");
    rbx_note(rbx_here(), "%s it", verb);
    rbx_story.raced_on = (const void *)address;
    rbx_story.scheme_at_fault = rbx_tracing && rbx_is_schemes(block);
    rbx_found_race("%s %s %s, %s %s %s, and nothing orders the two", rbx_site_thread(earlier),
                   earlier_verb, is_new ? rbx_block_name(block) : name,
                   rbx_calls[rbx_self()].thread, verb, is_new ? name : object);
    if (rbx_schedule.stop_at)
        rbx_fibers_end();
}

static void discard(struct access **link)
{
    struct access *old = *link;
    *link = old->next;
    old->next = shadow.spare;
    shadow.spare = old;
}

RB_INLINE void check_word(struct access **list, uintptr_t word, unsigned bytes, unsigned traits)
{
    const struct rbx_view *view = rbx_own_view();
    struct access **link = list;
    for (struct access *old; (old = *link);) {
        bool ordered = rbx_is_ordered(view, old->fiber, old->time);
        unsigned both = old->traits | traits, shared = old->bytes & bytes;
        if (RB_UNLIKELY(!ordered && shared && both & RBX_WRITE && both & RBX_PLAIN)) {
            report_race(old->site, old->place_key, verb_for(old->traits),
                        (char *)word + __builtin_ctz(shared), (size_t)__builtin_popcount(shared),
                        traits);
            if (rbx_result.raced && shadow.raced)
                shadow.raced(old->fiber, old->traits & RBX_WRITE);
        }
        if (ordered && shared == old->bytes && both == traits) {
            discard(link);
        } else {
            link = &old->next;
        }
    }
    /* A lone fiber's accesses happen before all later ones, and a free's are judged by its block.
     */
    if (rbx_alone || traits & RBX_FREE)
        return;
    struct access *access = shadow.spare ? shadow.spare : rbx_take_scratch(sizeof *access);
    shadow.spare = shadow.spare ? shadow.spare->next : NULL;
    *access = (struct access){*list,          rbx_time_of(rbx_self()), rbx_place_key(),
                              rbx_here(),     (uint16_t)rbx_self(),    (uint8_t)bytes,
                              (uint8_t)traits};
    *list = access;
}

RB_INLINE struct chunk *chunk_for(uintptr_t address, unsigned traits)
{
    struct chunk *chunk = find_chunk(address);
    return chunk || rbx_alone || traits & RBX_FREE ? chunk : make_chunk(address);
}

/* Those of a word that lie between `from` and `to`, as a set of bits. */
static unsigned bytes_between(uintptr_t word, uintptr_t from, uintptr_t to)
{
    unsigned bytes = 0xff;
    if (word < from)
        bytes &= bytes << (from - word);
    if (word + WORD > to)
        bytes &= 0xffU >> (word + WORD - to);
    return bytes;
}

/* Nearly every access lies within one word, and does not come here. */
static __attribute__((noinline)) void check_words(uintptr_t start, uintptr_t end, unsigned traits)
{
    for (uintptr_t from = start, to; from < end; from = to) {
        to = end_in_chunk(from, end);
        struct chunk *chunk = chunk_for(from, traits);
        for (uintptr_t word = from / WORD * WORD; chunk && word < to; word += WORD)
            check_word(&chunk->accesses[word % CHUNK / WORD], word, bytes_between(word, from, to),
                       traits);
    }
}

void rbx_check_access(const volatile void *address, size_t size, unsigned traits)
{
    RBX_IF_CHECKING(rbx_check_lifetime(address, size, traits & RBX_WRITE, traits & RBX_PLAIN));
    const struct rbx_block *block = rbx_block_at(address);
    if (block && RB_UNLIKELY(block->freed))
        report_use_after_free(block, address, size, traits);
    if (block && RB_UNLIKELY((const char *)address >= block->start + block->size) && size)
        report_overrun(block, traits);
    if (block &&
        RB_UNLIKELY(!rbx_is_ordered(rbx_own_view(), block->allocator, block->allocated_at)))
        report_race(block->allocation, block->place_key, allocates, address, size, traits);

    uintptr_t start = (uintptr_t)address, inside = start % WORD;
    if (RB_UNLIKELY(!size || size > WORD - inside)) {
        check_words(start, start + size, traits);
        return;
    }
    struct chunk *chunk = chunk_for(start, traits);
    if (chunk)
        check_word(&chunk->accesses[start % CHUNK / WORD], start - inside,
                   ((1U << size) - 1) << inside, traits);
}

static void keep_if_last(struct rbx_last_accesses *last, const struct access *access)
{
    unsigned fiber = access->fiber;
    if (access->traits & RBX_WRITE) {
        rbx_view_widen(&last->writes, fiber + 1);
        uint32_t time = rbx_later(last->writes.of[fiber].visible, access->time);
        last->writes.of[fiber] = (struct rbx_times){time, time};
    } else {
        last->read_at[fiber] =
            rbx_later(rbx_has(&last->readers, fiber) ? last->read_at[fiber] : 0, access->time);
        rbx_add(&last->readers, fiber);
    }
}

const struct rbx_last_accesses *rbx_last_accesses(const volatile void *address, size_t size)
{
    static struct rbx_last_accesses last;
    last.readers = (struct rbx_fibers){0};
    rbx_view_clear(&last.writes);
    uintptr_t start = (uintptr_t)address, end = start + size;
    for (uintptr_t word = start / WORD * WORD; word < end; word += WORD) {
        const struct chunk *chunk = find_chunk(word);
        const struct access *access = chunk ? chunk->accesses[word % CHUNK / WORD] : NULL;
        for (; access; access = access->next)
            if (access->bytes & bytes_between(word, start, end))
                keep_if_last(&last, access);
    }
    return &last;
}

void rbx_forget_accesses(const void *address, size_t size)
{
    uintptr_t end = (uintptr_t)address + size;
    for (uintptr_t from = (uintptr_t)address, to; from < end; from = to) {
        to = end_in_chunk(from, end);
        struct chunk *chunk = find_chunk(from);
        for (uintptr_t word = from; chunk && word < to; word += WORD)
            while (chunk->accesses[word % CHUNK / WORD])
                discard(&chunk->accesses[word % CHUNK / WORD]);
    }
}

struct rbx_tenant **rbx_tenants_near(const volatile void *address)
{
    return &make_chunk((uintptr_t)address)->tenants[(uintptr_t)address % CHUNK / RBX_GRANULE];
}

struct rbx_tenant *rbx_evict_tenants(const volatile void *address, size_t size)
{
    struct rbx_tenant *evicted = NULL;
    uintptr_t start = (uintptr_t)address, end = start + size;
    for (uintptr_t from = start, to; from < end; from = to) {
        to = end_in_chunk(from, end);
        struct chunk *chunk = find_chunk(from);
        for (uintptr_t at = from / RBX_GRANULE * RBX_GRANULE; chunk && at < to; at += RBX_GRANULE) {
            struct rbx_tenant **link = &chunk->tenants[at % CHUNK / RBX_GRANULE];
            for (struct rbx_tenant *tenant; (tenant = *link);) {
                if ((uintptr_t)tenant->address >= end ||
                    (uintptr_t)tenant->address + tenant->size <= start) {
                    link = &tenant->next;
                    continue;
                }
                *link = tenant->next;
                tenant->next = evicted;
                evicted = tenant;
            }
        }
    }
    return evicted;
}
