#include "experiments/memory-order/caches.h"

#include "sync/fail.h"

enum { NOBODY = -1 };

const struct event_name event_names[EVENTS] = {
    [ACCESSES] = {"accesses", "Accesses"},    [TRANSFERS] = {"transfers", "Transfers"},
    [FETCHES] = {"fetches", "Fetches"},       [INVALIDATIONS] = {"invalidations", "Invalidations"},
    [EVICTIONS] = {"evictions", "Evictions"}, [WRITE_BACKS] = {"write_backs", "Write-backs"},
};

/* What one access caused. */
struct effects {
    bool missed, upgraded;
    int supplier; /* a core, or NOBODY for memory */
    bool supplier_wrote_back;
    unsigned invalidated;
    int victim; /* a line, or NOBODY */
    bool victim_written_back;
};

struct caches *caches_create(unsigned cores, unsigned capacity,
                             const char *(*name_of)(unsigned line))
{
    struct caches *caches = rb_zalloc(sizeof *caches);
    caches->cores = cores;
    caches->capacity = capacity;
    caches->name_of = name_of;
    return caches;
}

static void set_state(struct cache *cache, unsigned line, enum line_state state)
{
    cache->held -= cache->states[line] != INVALID;
    cache->states[line] = state;
    cache->held += state != INVALID;
}

static void evict(struct cache *cache, struct effects *effects)
{
    unsigned oldest = 0;
    uint64_t oldest_use = UINT64_MAX;
    for (unsigned line = 0; line < MAX_LINES; line++) {
        if (cache->states[line] != INVALID && cache->last_used[line] < oldest_use) {
            oldest = line;
            oldest_use = cache->last_used[line];
        }
    }
    effects->victim = (int)oldest;
    effects->victim_written_back = cache->states[oldest] == MODIFIED;
    set_state(cache, oldest, INVALID);
}

/* The other caches see the access, which is no use of the line by their own cores. */
static void snoop(struct caches *caches, unsigned core, unsigned line, bool is_store,
                  struct effects *effects)
{
    for (unsigned other = 0; other < caches->cores; other++) {
        enum line_state state = caches->of[other].states[line];
        if (other == core || state == INVALID)
            continue;
        if (effects->supplier == NOBODY)
            effects->supplier = (int)other;
        effects->supplier_wrote_back |= state == MODIFIED && !is_store;
        effects->invalidated += is_store;
        set_state(&caches->of[other], line, after_foreign_access(state, is_store));
    }
}

static void count(int64_t counts[EVENTS], const struct effects *effects)
{
    counts[ACCESSES]++;
    counts[effects->supplier == NOBODY ? FETCHES : TRANSFERS] += effects->missed;
    counts[INVALIDATIONS] += effects->invalidated;
    counts[EVICTIONS] += effects->victim != NOBODY;
    counts[WRITE_BACKS] += effects->supplier_wrote_back + effects->victim_written_back;
}

static void tell(const struct caches *caches, unsigned core, unsigned line, bool is_store,
                 const struct effects *effects)
{
    FILE *out = caches->trace;
    fputc(' ', out);
    for (unsigned each = 0; each < caches->cores; each++)
        fprintf(out, " %c", state_letter(caches->of[each].states[line]));
    fprintf(out, "   core %u %s %s: ", core, is_store ? "writes" : "reads", caches->name_of(line));
    if (!effects->missed)
        fputs(effects->upgraded ? "a hit, but on a shared line" : "a hit", out);
    else if (effects->supplier == NOBODY)
        fputs("fetched from memory", out);
    else
        fprintf(out, "transferred from core %d%s", effects->supplier,
                effects->supplier_wrote_back ? ", which writes it back" : "");
    if (effects->invalidated)
        fprintf(out, "; invalidates %u %s", effects->invalidated,
                effects->invalidated == 1 ? "copy" : "copies");
    if (effects->victim != NOBODY)
        fprintf(out, "; evicts %s%s", caches->name_of((unsigned)effects->victim),
                effects->victim_written_back ? ", and writes it back" : "");
    fputc('\n', out);
}

void caches_access(struct caches *caches, unsigned core, unsigned line, bool is_store)
{
    struct cache *cache = &caches->of[core];
    enum line_state state = cache->states[line];
    struct effects effects = {.missed = state == INVALID,
                              .upgraded = state == SHARED && is_store,
                              .supplier = NOBODY,
                              .victim = NOBODY};
    if (effects.missed && cache->held == caches->capacity)
        evict(cache, &effects);
    if (effects.missed || effects.upgraded)
        snoop(caches, core, line, is_store, &effects);
    set_state(cache, line, after_own_access(state, is_store, effects.supplier != NOBODY));
    cache->last_used[line] = ++caches->clock;

    count(caches->counts, &effects);
    if (caches->trace && (caches->trace_hits || effects.missed || effects.upgraded))
        tell(caches, core, line, is_store, &effects);
}
