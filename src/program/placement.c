#include "program/placement.h"

#include "build_info.h"
#include "sync/fail.h"

static const struct rb_choice placements[] = {
    [RB_COMPACT] = {"compact", NULL, "fill a core, then its cache and its socket, before the next"},
    [RB_SCATTER] = {"scatter", NULL, "take the sockets in turn, and share a core last"},
    [RB_UNPLACED] = {0},
};

struct rb_option rb_placement_option(unsigned *placement)
{
    return (struct rb_option){
        .names = {"placement"},
        .argument = "NAME",
        .help = "Pin the threads by the machine's topology. It needs hwloc.",
        .choice = placement,
        .choices = placements,
    };
}

const char *rb_placement_name(enum rb_placement placement)
{
    return placements[placement].name;
}

#if RB_HAS_HWLOC

#include <dlfcn.h>
#include <hwloc.h>
#include <stdlib.h>

#include "program/host.h"

/* It is loaded only for --placement, so that no binary has to be linked with it. */
#define LIBRARY "libhwloc.so.15"
#define HWLOC(function) ((__typeof__(&hwloc_##function))find(library, "hwloc_" #function))

static void *find(void *library, const char *name)
{
    void *function = dlsym(library, name);
    if (!function)
        rb_fail(RB_EXIT_RESOURCE, "--placement: " LIBRARY " has no %s", name);
    return function;
}

static void keep_allowed_cpus(void *library, hwloc_topology_t topology)
{
    struct rb_cpus allowed = rb_allowed_cpus();
    hwloc_bitmap_t set = HWLOC(bitmap_alloc)();
    for (unsigned cpu = 0; set && cpu < RB_MAX_CPUS; cpu++)
        if (rb_has_cpu(&allowed, cpu))
            HWLOC(bitmap_set)(set, cpu);
    if (!set || HWLOC(topology_restrict)(topology, set, 0))
        rb_fail(RB_EXIT_RESOURCE, "--placement: hwloc knows none of the allowed CPUs");
    HWLOC(bitmap_free)(set);
}

/* The first CPU of each core comes before any second one; among those, the first core of each cache
 * comes before any second one; and so on up to the sockets. */
static int scattered(const void *left, const void *right)
{
    hwloc_obj_t a = *(const hwloc_obj_t *)left, b = *(const hwloc_obj_t *)right;
    for (; a && b; a = a->parent, b = b->parent)
        if (a->sibling_rank != b->sibling_rank)
            return a->sibling_rank < b->sibling_rank ? -1 : 1;
    return (a != NULL) - (b != NULL);
}

static void choose(void *library, hwloc_topology_t topology, enum rb_placement placement,
                   unsigned *cpus, unsigned threads)
{
    int depth = HWLOC(get_type_depth)(topology, HWLOC_OBJ_PU);
    unsigned count = HWLOC(get_nbobjs_by_depth)(topology, depth);
    hwloc_obj_t *order = rb_malloc(count * sizeof(hwloc_obj_t));
    /* hwloc numbers them as they lie in the tree, which is the compact order. */
    for (unsigned i = 0; i < count; i++)
        order[i] = HWLOC(get_obj_by_depth)(topology, depth, i);
    if (placement == RB_SCATTER)
        qsort(order, count, sizeof(hwloc_obj_t), scattered);
    for (unsigned i = 0; count && i < threads; i++)
        cpus[i] = order[i % count]->os_index;
    free(order);
}

bool rb_plan_placement(enum rb_placement placement, unsigned *cpus, unsigned threads)
{
    /* Its plugins are for devices. They are slow to load, and leave memory in use. */
    setenv("HWLOC_PLUGINS_PATH", "", false);
    void *library = dlopen(LIBRARY, RTLD_NOW);
    if (!library)
        rb_fail(RB_EXIT_RESOURCE, "--placement needs hwloc: %s", dlerror());
    hwloc_topology_t topology;
    if (HWLOC(topology_init)(&topology) || HWLOC(topology_load)(topology))
        rb_fail(RB_EXIT_RESOURCE, "--placement: hwloc cannot find the machine's topology");
    bool is_real = HWLOC(topology_is_thissystem)(topology);
    if (is_real)
        keep_allowed_cpus(library, topology);
    choose(library, topology, placement, cpus, threads);
    HWLOC(topology_destroy)(topology);
    dlclose(library);
    return is_real;
}

#else

bool rb_plan_placement(enum rb_placement placement, unsigned *cpus, unsigned threads)
{
    (void)placement, (void)cpus, (void)threads;
    rb_fail(RB_EXIT_RESOURCE, "--placement needs hwloc, and this binary was built without it; "
                              "install libhwloc-dev and build again, or use --pin");
}

#endif
