#include "explore/memory/location.h"

#include "explore/engine/region.h"

/* Records that are free for reuse, linked through their first words. */
struct spare {
    struct spare *next;
};

static struct {
    struct spare *locations, *stores, *heads;
} spares;

void rbx_locations_reset(void)
{
    spares = (__typeof__(spares)){0};
}

static void *take(struct spare **list, size_t size)
{
    struct spare *spare = *list;
    if (!spare)
        return rbx_take_scratch(size);
    memcpy(list, spare, sizeof *spare);
    return spare;
}

static void give_back(struct spare **list, void *record)
{
    memcpy(record, list, sizeof(struct spare));
    *list = record;
}

static struct rbx_store *new_store(__uint128_t value)
{
    size_t size = RBX_SIZE_WITH_VIEW(struct rbx_store, released);
    struct rbx_store *store = take(&spares.stores, size + rbx_fiber_room * sizeof(uint32_t));
    memset(store, 0, offsetof(struct rbx_store, read_at));
    store->read_at = (uint32_t *)((char *)store + size);
    store->value = value;
    rbx_view_clear(&store->released);
    return store;
}

static void dispose_of(struct rbx_tenant *tenants)
{
    while (tenants) {
        struct rbx_location *location = RB_CONTAINER(tenants, struct rbx_location, tenant);
        tenants = tenants->next;
        for (struct rbx_store *store = location->newest, *older; store; store = older) {
            older = store->older;
            give_back(&spares.stores, store);
        }
        for (struct rbx_release_head *head = location->heads, *next; head; head = next) {
            next = head->next;
            give_back(&spares.heads, head);
        }
        give_back(&spares.locations, location);
    }
}

void rbx_forget_locations(const volatile void *address, size_t size)
{
    dispose_of(rbx_evict_tenants(address, size));
}

static void move_in(struct rbx_tenant *tenant)
{
    struct rbx_tenant **list = rbx_tenants_near(tenant->address);
    tenant->next = *list;
    *list = tenant;
}

/* It has all that `others` had released. */
static struct rbx_location *add_location(char *start, const char *end, __uint128_t value,
                                         const struct rbx_tenant *others)
{
    struct rbx_location *location = take(&spares.locations, sizeof *location);
    struct rbx_store *first = new_store(value);
    *location = (struct rbx_location){.tenant = {.address = start, .size = (size_t)(end - start)},
                                      .newest = first,
                                      .oldest = first,
                                      .count = 1};
    for (; others; others = others->next)
        rbx_view_join(&first->released,
                      &RB_CONTAINER(others, struct rbx_location, tenant)->newest->released);
    move_in(&location->tenant);
    return location;
}

/* It takes the place of any that it overlaps. */
static struct rbx_location *new_location(char *address, size_t size, __uint128_t value)
{
    struct rbx_tenant *others = rbx_evict_tenants(address, size);
    char *start = address, *end = address + size;
    bool is_mixed = false;
    for (struct rbx_tenant *other = others; other; other = other->next) {
        is_mixed |= other->address != address || other->size != size;
        start = other->address < start ? other->address : start;
        end = other->address + other->size > end ? other->address + other->size : end;
    }
    struct rbx_location *location = add_location(start, end, value, others);
    location->is_mixed = is_mixed;
    dispose_of(others);
    return location;
}

struct rbx_location *rbx_split_off(const volatile void *address, size_t size)
{
    struct rbx_tenant *others = rbx_evict_tenants(address, size);
    char *start = (char *)address, *end = start + size;
    for (struct rbx_tenant *other = others; other; other = other->next) {
        if (other->address < start)
            add_location(other->address, start, 0, others)->has_ended = true;
        if (other->address + other->size > end)
            add_location(end, other->address + other->size, 0, others)->has_ended = true;
    }
    struct rbx_location *location = add_location(start, end, rbx_value_at(address, size), others);
    dispose_of(others);
    return location;
}

void rbx_end_histories(const volatile void *address, size_t size, struct rbx_view *view)
{
    for (struct rbx_tenant *tenant = rbx_evict_tenants(address, size), *next; tenant;
         tenant = next) {
        struct rbx_location *location = RB_CONTAINER(tenant, struct rbx_location, tenant);
        next = tenant->next;
        location->has_ended = true;
        rbx_view_join(view, &location->newest->released);
        move_in(tenant);
    }
}

static struct rbx_location *holder_of(const char *address, size_t size)
{
    for (struct rbx_tenant *tenant = *rbx_tenants_near(address); tenant; tenant = tenant->next)
        if (tenant->address <= address && address + size <= tenant->address + tenant->size)
            return RB_CONTAINER(tenant, struct rbx_location, tenant);
    return NULL;
}

struct rbx_location *rbx_location_at(const volatile void *address, size_t size)
{
    __uint128_t value = rbx_value_at(address, size);
    struct rbx_location *location = holder_of((const char *)address, size);
    if (location &&
        (location->is_mixed || (location->tenant.size == size && location->newest->value == value)))
        return location;
    return new_location((char *)address, size, value);
}

struct rbx_location *rbx_exact_location(const volatile void *address, size_t size)
{
    struct rbx_location *location = holder_of((const char *)address, size);
    bool is_exact = location && !location->has_ended && location->tenant.size == size &&
                    location->newest->value == rbx_value_at(address, size);
    return is_exact ? location : NULL;
}

struct rbx_view *rbx_released_at(const volatile void *address)
{
    struct rbx_location *location = holder_of((const char *)address, 1);
    return &(location ? location : new_location((char *)address, 1, 0))->newest->released;
}

double rbx_rank_after(const struct rbx_store *store)
{
    return store->newer ? (store->rank + store->newer->rank) / 2 : store->rank + 1;
}

struct rbx_store *rbx_add_store(struct rbx_location *location, struct rbx_store *after,
                                __uint128_t value)
{
    struct rbx_store *store = new_store(value);
    store->rank = rbx_rank_after(after);
    store->fiber = rbx_self();
    store->time = rbx_time_of(rbx_self());
    store->site = rbx_here();
    store->code = rbx_calls[rbx_self()].latest;
    store->older = after;
    store->newer = after->newer;
    *(after->newer ? &after->newer->older : &location->newest) = store;
    after->newer = store;

    for (location->count++; location->count > RBX_HISTORY && location->oldest != after;
         location->count--) {
        struct rbx_store *oldest = location->oldest;
        location->oldest = oldest->newer;
        location->oldest->older = NULL;
        give_back(&spares.stores, oldest);
    }
    return store;
}

struct rbx_view *rbx_release_head(struct rbx_location *location, bool make)
{
    struct rbx_release_head *head = location->heads;
    while (head && head->fiber != rbx_self())
        head = head->next;
    if (!head && make) {
        head = take(&spares.heads, RBX_SIZE_WITH_VIEW(struct rbx_release_head, released));
        head->next = location->heads;
        head->fiber = rbx_self();
        location->heads = head;
    }
    return head ? &head->released : NULL;
}
