/* RC11, which `c11`, `c++20` and `sc` all come down to.
 *
 * Coherence is one rule here: an access may act on any store from the newest back to the first that
 * its fiber already knows of. A fiber knows of a store if it can see the step that made it, or any
 * step that read it. Steps run in an order that reads follow, so nothing comes out of thin air.
 *
 * A schedule keeps seq_cst by one of two rules. The quick one takes the order in which seq_cst
 * steps run to be their total order. That allows only executions that RC11 allows, but misses a few
 * in which seq_cst and weaker accesses are mixed. The exact one asks sc_graph.h. */
#include "explore/engine/finding.h"
#include "explore/engine/schedule.h"
#include "explore/memory/model.h"
#include "explore/memory/sc_graph.h"

static struct {
    bool is_exact;
    struct rbx_view fenced; /* all that came before any seq_cst fence */
    uint32_t stores;
} sc;

static void begin(bool exact)
{
    sc.is_exact = exact;
    sc.stores = 0;
    rbx_view_clear(&sc.fenced);
    rbx_graph_reset();
}

/* After a race both rules hold, as the graph has no plain access in it. */
static bool quick_rule_holds(void)
{
    return !sc.is_exact || (rbx_result.raced && !rbx_result.plain_is_weak);
}

static bool is_sc(enum rbx_order order)
{
    return order == RBX_SEQ_CST || rbx_schedule.model == RBX_SC;
}

static struct rbx_location *locate(struct rbx_atomic *at, enum rbx_action how)
{
    (void)how;
    struct rbx_location *location = rbx_location_at(at->address, at->size);
    if (location->is_mixed && at->order != RBX_SEQ_CST)
        at->order = RBX_ACQ_REL;
    if (location->is_mixed)
        rbx_result.gap = "one variable is accessed atomically in two sizes";
    if (sc.is_exact && !rbx_graph_is_whole())
        rbx_result.gap = "an execution is too long";
    return location;
}

static bool is_known(const struct rbx_store *store, enum rbx_order order, enum rbx_action how)
{
    (void)how;
    const struct rbx_view *view = rbx_own_view();
    if (rbx_is_visible(view, store->fiber, store->time))
        return true;
    for (unsigned reader = 0; reader < store->readers; reader++)
        if (store->read_at[reader] && rbx_is_visible(view, reader, store->read_at[reader]))
            return true;
    if (sc.is_exact && !rbx_graph_is_whole())
        return true;
    if (!quick_rule_holds())
        return false;
    if (is_sc(order))
        return store->sc_number || rbx_is_visible(&sc.fenced, store->fiber, store->time);
    return store->sc_number && store->sc_number <= view->sc_stores;
}

static bool admit(struct rbx_location *location, const struct rbx_store *store,
                  enum rbx_order order, enum rbx_action how)
{
    if (!sc.is_exact)
        return true;
    bool writes = how != RBX_READS, acquires = how != RBX_WRITES && rbx_acquires(order);
    uint32_t first_passed = 0;
    for (const struct rbx_store *later = store->newer; later; later = later->newer)
        first_passed = !first_passed || later->event < first_passed ? later->event : first_passed;
    double rank = writes ? rbx_rank_after(store) : store->rank;
    if (writes && store->newer && (rank <= store->rank || rank >= store->newer->rank)) {
        rbx_result.gap = "too many stores fall between two others";
        return false;
    }
    return rbx_graph_add((struct rbx_access){&location->place, rank, writes, is_sc(order),
                                             acquires ? &store->released : NULL},
                         first_passed);
}

static void read_from(struct rbx_store *store, enum rbx_order order)
{
    unsigned self = rbx_self();
    struct rbx_clocks *clocks = &rbx_clocks[self];
    if (order != RBX_NOT_ATOMIC)
        rbx_view_join(rbx_acquires(order) ? &clocks->now : &clocks->acquirable, &store->released);
    uint32_t *read_at = rbx_read_at(store, self);
    *read_at = *read_at ? *read_at : rbx_time_of(self);
}

/* A store releases what its fiber knew at its last release fence, or before C++20 at its last
 * release store to the variable. An update also passes on what it read, so that a release sequence
 * runs through it. */
static void wrote(struct rbx_location *location, struct rbx_store *store, enum rbx_order order)
{
    const struct rbx_clocks *clocks = &rbx_clocks[rbx_self()];
    store->event = rbx_graph_last();
    store->sc_number = is_sc(order) ? ++sc.stores : 0;
    if (order == RBX_NOT_ATOMIC)
        return;
    struct rbx_view *head =
        rbx_schedule.model == RBX_CXX20 ? NULL : rbx_release_head(location, rbx_releases(order));
    if (head && rbx_releases(order))
        rbx_view_copy(head, &clocks->now);
    rbx_view_copy(&store->released, rbx_releases(order) ? &clocks->now : &clocks->released);
    if (head && !rbx_releases(order))
        rbx_view_join(&store->released, head);
    if (store->is_update || location->is_mixed)
        rbx_view_join(&store->released, &store->older->released);
}

static void make_no_event(void)
{
    if (sc.is_exact)
        rbx_graph_skip();
}

static void fence_sc(struct rbx_view *now)
{
    if (sc.is_exact)
        rbx_graph_add((struct rbx_access){.is_sc = true}, 0);
    rbx_view_reveal(&sc.fenced, now);
    if (!quick_rule_holds())
        return;
    rbx_view_reveal(now, &sc.fenced);
    now->sc_stores = sc.stores;
}

static void fence(enum rbx_order order)
{
    struct rbx_clocks *clocks = &rbx_clocks[rbx_self()];
    if (rbx_acquires(order))
        rbx_view_join(&clocks->now, &clocks->acquirable);
    make_no_event();
    if (order == RBX_SEQ_CST && !rbx_alone)
        fence_sc(&clocks->now);
    if (rbx_releases(order))
        rbx_view_copy(&clocks->released, &clocks->now);
}

static void access_bytes(const volatile void *address, size_t size, bool writes)
{
    (void)address, (void)size, (void)writes;
    make_no_event();
}

/* A plain access acts on memory itself, and has no history by which fences could order it. So from
 * here on, we allow only what would be allowed however it was fenced. */
static void raced(unsigned other, bool other_wrote)
{
    if (rbx_result.plain_is_weak)
        return;
    rbx_result.gap = "what may follow a data race is only sampled";
    if (other_wrote)
        rbx_view_reveal(rbx_own_view(), &rbx_clocks[other].now);
}

const struct rbx_model rbx_rc11 = {
    .weak_swaps_fail = true,
    .begin = begin,
    .locate = locate,
    .is_known = is_known,
    .admit = admit,
    .read = read_from,
    .wrote = wrote,
    .fence = fence,
    .synchronise = make_no_event,
    .access_bytes = access_bytes,
    .raced = raced,
};
