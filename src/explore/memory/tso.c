/* x86's model, total store order. Each thread's stores wait in a queue on their way to memory,
 * where only that thread can read them. A fence or a locked instruction waits for the queue.
 *
 * No queue is kept here. An access may pass over a store unless that store must already have
 * reached memory, which tso_graph.h tells. Memory orders count for nothing, but that a seq_cst
 * store or fence is a fence. Every load acquires and every store releases, plain ones too.
 *
 * A history lasts while its bytes are accessed in one size. Any other access sees the newest bytes,
 * and comes after the earlier accesses that shadow.h remembers. */
#include "explore/engine/finding.h"
#include "explore/memory/model.h"
#include "explore/memory/tso_graph.h"

static const char two_sizes[] = "threads race in different sizes, or by memcpy() or free()";

static struct {
    struct rbx_fibers buffering; /* the fibers that have stored since their last fence */
    uint32_t edged[RBX_MAX_FIBERS][RBX_MAX_FIBERS]; /* how much of each view is in the graph */
} tso;

static void begin(bool exact)
{
    (void)exact;
    tso.buffering = (struct rbx_fibers){0};
    for (unsigned fiber = 0; fiber < rbx_fiber_room; fiber++)
        memset(tso.edged[fiber], 0, rbx_fiber_room * sizeof **tso.edged);
    rbx_edges_reset();
}

static struct rbx_point own_point(bool is_load)
{
    return (struct rbx_point){rbx_time_of(rbx_self()), (uint16_t)rbx_self(), is_load};
}

static struct rbx_point point_of(const struct rbx_store *store)
{
    return (struct rbx_point){store->time, (uint16_t)store->fiber, false};
}

/* All that the fiber has come to see, by a load, a lock or a join, precedes its loads from now. */
static void add_edges_from_view(void)
{
    const struct rbx_view *view = rbx_own_view();
    uint32_t *edged = tso.edged[rbx_self()];
    for (unsigned fiber = 0; fiber < view->width; fiber++) {
        if (fiber == rbx_self() || view->of[fiber].visible <= edged[fiber])
            continue;
        edged[fiber] = view->of[fiber].visible;
        rbx_add_edge((struct rbx_point){edged[fiber], (uint16_t)fiber, false}, own_point(true),
                     rbx_edge_count());
    }
}

static bool is_unseen(unsigned fiber, uint32_t time)
{
    return time && !rbx_is_visible(rbx_own_view(), fiber, time);
}

/* Returns false if the fiber's view says as much already. */
static bool put_before_own_store(unsigned fiber, uint32_t time, bool is_load)
{
    if (!is_unseen(fiber, time))
        return false;
    rbx_add_edge((struct rbx_point){time, (uint16_t)fiber, is_load}, own_point(false),
                 rbx_edge_count());
    return true;
}

/* Whether any store or load of another size is unordered with an access to this history. */
static bool races_with_origins(const struct rbx_location *location, bool writes)
{
    const struct rbx_store *first = location->oldest;
    if (first->time)
        return false;
    for (unsigned fiber = 0; fiber < first->released.width; fiber++)
        if (is_unseen(fiber, first->released.of[fiber].visible))
            return true;
    RBX_EACH_FIBER (fiber, &location->earlier_readers)
        if (writes && is_unseen(fiber, first->read_at[fiber]))
            return true;
    return false;
}

/* Its first store stands for all the earlier accesses to those bytes. */
static struct rbx_location *start_history(const volatile void *address, size_t size)
{
    struct rbx_location *location = rbx_split_off(address, size);
    const struct rbx_last_accesses *last = rbx_last_accesses(address, size);
    rbx_view_join(&location->newest->released, &last->writes);
    location->earlier_readers = last->readers;
    RBX_EACH_FIBER (fiber, &last->readers)
        *rbx_read_at(location->newest, fiber) = last->read_at[fiber];
    return location;
}

static struct rbx_location *locate(struct rbx_atomic *at, enum rbx_action how)
{
    at->fenced |= how == RBX_UPDATES || (how == RBX_WRITES && at->order == RBX_SEQ_CST);
    add_edges_from_view();
    struct rbx_location *location = rbx_exact_location(at->address, at->size);
    if (!location)
        location = start_history(at->address, at->size);
    if (races_with_origins(location, how != RBX_READS))
        rbx_result.gap = two_sizes;
    return location;
}

static bool is_known(const struct rbx_store *store, enum rbx_order order, enum rbx_action how)
{
    (void)order;
    return !is_unseen(store->fiber, store->time) ||
           rbx_precedes(point_of(store), store->event, own_point(how == RBX_READS));
}

/* What is_known() leaves is all allowed. A store comes after the one before it, and after the loads
 * of that. */
static bool admit(struct rbx_location *location, const struct rbx_store *store,
                  enum rbx_order order, enum rbx_action how)
{
    (void)location, (void)order;
    if (how != RBX_READS) {
        put_before_own_store(store->fiber, store->time, false);
        for (unsigned fiber = 0; !store->time && fiber < store->released.width; fiber++)
            put_before_own_store(fiber, store->released.of[fiber].visible, false);
        for (unsigned fiber = 0; fiber < store->readers; fiber++)
            put_before_own_store(fiber, store->read_at[fiber], true);
    }
    return true;
}

/* A load, and a store too, comes before the store that it passes over. */
static void read_from(struct rbx_store *store, enum rbx_order order)
{
    (void)order;
    rbx_view_join(rbx_own_view(), &store->released);
    *rbx_read_at(store, rbx_self()) = rbx_time_of(rbx_self());
    add_edges_from_view();
    if (store->newer)
        rbx_add_edge(own_point(true), point_of(store->newer), store->newer->event);
}

static void wrote(struct rbx_location *location, struct rbx_store *store, enum rbx_order order)
{
    (void)location, (void)order;
    rbx_add(&tso.buffering, rbx_self());
    rbx_view_copy(&store->released, rbx_own_view());
    store->event = rbx_edge_count();
    if (store->newer)
        rbx_add_edge(point_of(store), point_of(store->newer), store->newer->event);
}

static void wait_for_stores(void)
{
    struct rbx_point earlier_stores = own_point(false);
    earlier_stores.time--;
    if (rbx_has(&tso.buffering, rbx_self()))
        rbx_add_edge(earlier_stores, own_point(true), rbx_edge_count());
    rbx_drop(&tso.buffering, rbx_self());
}

static void fence(enum rbx_order order)
{
    if (order == RBX_SEQ_CST)
        wait_for_stores();
}

static void access_bytes(const volatile void *address, size_t size, bool writes)
{
    const struct rbx_last_accesses *last = rbx_last_accesses(address, size);
    bool races = false;
    if (writes) {
        add_edges_from_view();
        rbx_add(&tso.buffering, rbx_self());
        for (unsigned fiber = 0; fiber < last->writes.width; fiber++)
            races |= put_before_own_store(fiber, last->writes.of[fiber].visible, false);
        RBX_EACH_FIBER (fiber, &last->readers)
            races |= put_before_own_store(fiber, last->read_at[fiber], true);
    } else {
        for (unsigned fiber = 0; fiber < last->writes.width; fiber++)
            races |= is_unseen(fiber, last->writes.of[fiber].visible);
        rbx_view_join(rbx_own_view(), &last->writes);
        rbx_end_histories(address, size, rbx_own_view());
        add_edges_from_view();
    }
    if (races)
        rbx_result.gap = two_sizes;
}

const struct rbx_model rbx_tso = {
    .covers_plain_accesses = true,
    .begin = begin,
    .locate = locate,
    .is_known = is_known,
    .admit = admit,
    .read = read_from,
    .wrote = wrote,
    .fence = fence,
    .synchronise = wait_for_stores,
    .access_bytes = access_bytes,
};
