#include "explore/modules/modules.h"

#include <dlfcn.h>
#include <string.h>

#include "sync/fail.h"

struct rbx_module *rbx_modules[RBX_MAX_MODULES];
size_t rbx_module_count;

static struct rbx_module found[RBX_MAX_MODULES]; /* as they were loaded, the executable first */
static size_t found_count;

static size_t number_in(const struct rbx_module *module, int tag)
{
    for (const ElfW(Dyn) *entry = module->dynamic; entry && entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == tag)
            return entry->d_un.d_val;
    return 0;
}

/* The loader adds the module's place to some entries, and not to others. */
static void *address_in(const struct rbx_module *module, int tag)
{
    uintptr_t address = number_in(module, tag), place = module->loaded.dlpi_addr;
    return (void *)(address && address < place ? address + place : address);
}

static const char *text_in(const struct rbx_module *module, size_t offset)
{
    return (const char *)address_in(module, DT_STRTAB) + offset;
}

struct rbx_span rbx_segment(const struct rbx_module *module, const ElfW(Phdr) * header)
{
    return (struct rbx_span){(char *)(module->loaded.dlpi_addr + header->p_vaddr), header->p_memsz};
}

struct rbx_span rbx_sealed_part(const struct rbx_module *module)
{
    for (size_t i = 0; i < module->loaded.dlpi_phnum; i++)
        if (module->loaded.dlpi_phdr[i].p_type == PT_GNU_RELRO)
            return rbx_segment(module, &module->loaded.dlpi_phdr[i]);
    return (struct rbx_span){0};
}

struct rbx_relocations rbx_relocations_of(const struct rbx_module *module, bool of_calls)
{
    const ElfW(Rela) *entries = address_in(module, of_calls ? DT_JMPREL : DT_RELA);
    size_t size = entries ? number_in(module, of_calls ? DT_PLTRELSZ : DT_RELASZ) : 0;
    return (struct rbx_relocations){entries, size / sizeof *entries};
}

const char *rbx_name_in(const struct rbx_module *module, const ElfW(Rela) * relocation)
{
    const ElfW(Sym) *symbols = address_in(module, DT_SYMTAB);
    return text_in(module, symbols[ELF64_R_SYM(relocation->r_info)].st_name);
}

static struct rbx_module *module_at(const volatile void *address)
{
    for (struct rbx_module *module = found; module < found + found_count; module++) {
        for (size_t i = 0; i < module->loaded.dlpi_phnum; i++) {
            const ElfW(Phdr) *header = &module->loaded.dlpi_phdr[i];
            if (header->p_type == PT_LOAD && rbx_span_holds(rbx_segment(module, header), address))
                return module;
        }
    }
    return NULL;
}

const struct rbx_module *rbx_module_at(const volatile void *address)
{
    return module_at(address);
}

static bool starts_with(const char *text, const char *start)
{
    return !strncmp(text, start, strlen(start));
}

static enum rbx_module_kind kind_of(const struct rbx_module *module)
{
    for (int of_calls = 0; of_calls < 2; of_calls++) {
        struct rbx_relocations table = rbx_relocations_of(module, of_calls);
        for (size_t i = 0; i < table.count; i++)
            if (!strcmp(rbx_name_in(module, &table.entries[i]), "__tsan_init"))
                return RBX_TESTED_MODULE;
    }
    const char *name = basename(module->loaded.dlpi_name);
    if (starts_with(name, "libstdc++.") || starts_with(name, "libc++"))
        return RBX_LANGUAGE_MODULE;
    return starts_with(name, "libunwind.") ? RBX_OUR_MODULE : RBX_COMPILED_MODULE;
}

static int add_module(struct dl_phdr_info *loaded, size_t size, void *unused)
{
    (void)size, (void)unused;
    if (found_count == RBX_MAX_MODULES)
        rb_fail(RB_EXIT_RESOURCE, "unsupported: more than %d shared libraries", RBX_MAX_MODULES);
    struct rbx_module *module = &found[found_count++];
    module->loaded = *loaded;
    for (size_t i = 0; i < loaded->dlpi_phnum; i++) {
        const ElfW(Phdr) *header = &loaded->dlpi_phdr[i];
        char *start = rbx_segment(module, header).start;
        if (header->p_type == PT_DYNAMIC)
            module->dynamic = (const ElfW(Dyn) *)start;
        if (header->p_type == PT_TLS) {
            module->thread_locals = (struct rbx_span){loaded->dlpi_tls_data, header->p_memsz};
            module->initial_thread_locals = (struct rbx_span){start, header->p_filesz};
        }
    }
    module->kind = kind_of(module);
    module->constructors = address_in(module, DT_INIT_ARRAY);
    module->destructors = address_in(module, DT_FINI_ARRAY);
    module->destructor_count = number_in(module, DT_FINI_ARRAYSZ) / sizeof(void *);
    if (number_in(module, DT_FLAGS_1) & DF_1_INITFIRST)
        return 0; /* The loader has run its constructors. */
    module->first_constructor = (rbx_constructor *)address_in(module, DT_INIT);
    module->constructor_count = number_in(module, DT_INIT_ARRAYSZ) / sizeof(void *);
    return 0;
}

static bool needs(const struct rbx_module *module, const struct rbx_module *other)
{
    size_t own_name = number_in(other, DT_SONAME);
    const char *name = own_name ? text_in(other, own_name) : other->loaded.dlpi_name;
    for (const ElfW(Dyn) *entry = module->dynamic; entry && entry->d_tag != DT_NULL; entry++)
        if (entry->d_tag == DT_NEEDED &&
            !strcmp(basename(text_in(module, entry->d_un.d_val)), basename(name)))
            return true;
    return false;
}

/* As the loader would order them: of two that do not need each other, the later comes first. */
static void put_in_order(struct rbx_module *module, bool is_ours)
{
    static bool is_placed[RBX_MAX_MODULES];
    if (!module || is_placed[module - found])
        return;
    is_placed[module - found] = true;
    for (size_t i = found_count; i-- > 0;)
        if (needs(module, &found[i]))
            put_in_order(&found[i], is_ours);
    if (is_ours && module->kind != RBX_LANGUAGE_MODULE)
        module->kind = RBX_OUR_MODULE;
    rbx_modules[rbx_module_count++] = module;
}

/* An allocator such as jemalloc serves libc too, so it is ours. So is what was only preloaded. */
void rbx_find_modules(void)
{
    dl_iterate_phdr(add_module, NULL);
    put_in_order(module_at(found), true);
    struct rbx_module *allocator = module_at(dlsym(RTLD_DEFAULT, "malloc"));
    if (allocator && allocator->kind != RBX_TESTED_MODULE && allocator != &found[0])
        put_in_order(allocator, true);
    put_in_order(&found[0], false);
    for (size_t i = 0; i < found_count; i++)
        put_in_order(&found[i], true);
}

void rbx_construct(enum rbx_module_kind first, enum rbx_module_kind last, char **argv,
                   char **environment)
{
    int argc = 0;
    while (argv[argc])
        argc++;
    for (size_t n = 0; n < rbx_module_count; n++) {
        const struct rbx_module *module = rbx_modules[n];
        if (module->kind < first || module->kind > last)
            continue;
        if (module->first_constructor)
            module->first_constructor(argc, argv, environment);
        for (size_t i = 0; i < module->constructor_count; i++)
            module->constructors[i](argc, argv, environment);
    }
}

void rbx_destruct(enum rbx_module_kind first, enum rbx_module_kind last)
{
    for (size_t n = rbx_module_count; n-- > 0;) {
        const struct rbx_module *module = rbx_modules[n];
        for (size_t i = module->destructor_count;
             first <= module->kind && module->kind <= last && i-- > 0;)
            module->destructors[i]();
    }
}
