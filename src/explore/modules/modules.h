/* The executable and the shared libraries of this process.
 *
 * The explorer is one of those libraries. It takes over before any constructor has run, so it is
 * the one to run them all: some once, and those of the program in every schedule. */
#ifndef RB_EXPLORE_MODULES_MODULES_H
#define RB_EXPLORE_MODULES_MODULES_H

#include <link.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RBX_MAX_MODULES 256

struct rbx_span {
    char *start;
    size_t size;
};

static inline bool rbx_span_holds(struct rbx_span span, const volatile void *address)
{
    return (uintptr_t)address - (uintptr_t)span.start < span.size;
}

enum rbx_module_kind {
    RBX_OUR_MODULE,      /* the explorer and what it needs, such as libc; left as it is */
    RBX_LANGUAGE_MODULE, /* the C++ library; constructed once, and put back for each schedule */
    RBX_COMPILED_MODULE, /* any other without instrumentation; constructed in each schedule */
    RBX_TESTED_MODULE,   /* the same, with instrumentation */
};

typedef void rbx_constructor(int argc, char **argv, char **environment);

struct rbx_module {
    enum rbx_module_kind kind;
    struct dl_phdr_info loaded;
    const ElfW(Dyn) * dynamic;
    struct rbx_span thread_locals;                      /* the first thread's */
    struct rbx_span initial_thread_locals;              /* those after these start as zeros */
    rbx_constructor *first_constructor, **constructors; /* the first may be NULL */
    void (**destructors)(void);
    size_t constructor_count, destructor_count;
};

/* Each stands after those that it needs. */
extern struct rbx_module *rbx_modules[RBX_MAX_MODULES];
extern size_t rbx_module_count;

/* Once, before all else. */
void rbx_find_modules(void);

/* These go through the modules whose kinds are from `first` to `last`. */
void rbx_construct(enum rbx_module_kind first, enum rbx_module_kind last, char **argv,
                   char **environment);
void rbx_destruct(enum rbx_module_kind first, enum rbx_module_kind last);

/* NULL if it is in none. */
const struct rbx_module *rbx_module_at(const volatile void *address);

struct rbx_span rbx_segment(const struct rbx_module *module, const ElfW(Phdr) * header);

/* The part that is read-only once it has been relocated. */
struct rbx_span rbx_sealed_part(const struct rbx_module *module);

/* One of a module's two tables of relocations. The second is for its calls. */
struct rbx_relocations {
    const ElfW(Rela) * entries;
    size_t count;
};

struct rbx_relocations rbx_relocations_of(const struct rbx_module *module, bool of_calls);

/* The name that a relocation refers to, or "". */
const char *rbx_name_in(const struct rbx_module *module, const ElfW(Rela) * relocation);

#endif
