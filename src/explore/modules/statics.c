#include "explore/modules/statics.h"

#include <dlfcn.h>
#include <string.h>

#include "sync/fail.h"

extern char __start_rbx_statics[], __stop_rbx_statics[];

struct rbx_statics rbx_static_memory;

static char *saved;

static void add(char *start, const char *end)
{
    struct rbx_statics *all = &rbx_static_memory;
    if (start >= end)
        return;
    all->spans = rb_realloc(all->spans, ++all->count * sizeof *all->spans);
    all->spans[all->count - 1] = (struct rbx_span){start, (size_t)(end - start)};
    saved = rb_realloc(saved, all->bytes + (size_t)(end - start));
    memcpy(saved + all->bytes, start, (size_t)(end - start));
    all->bytes += (size_t)(end - start);
}

/* The loader fills in the table of calls as they are first made, which need not happen again. */
static void add_segment(const struct rbx_module *module, struct rbx_span segment)
{
    struct rbx_span sealed = rbx_sealed_part(module);
    char *start = segment.start, *end = segment.start + segment.size;
    if (rbx_span_holds(sealed, start))
        start = sealed.start + sealed.size;
    struct rbx_relocations calls = rbx_relocations_of(module, true);
    char *first = end, *after = start;
    for (size_t i = 0; i < calls.count; i++) {
        char *entry = (char *)module->loaded.dlpi_addr + calls.entries[i].r_offset;
        if (entry < start || entry >= end)
            continue;
        first = entry < first ? entry : first;
        after = entry >= after ? entry + sizeof(void *) : after;
    }
    add(start, first);
    if (first < end)
        add(after, end);
}

void rbx_save_statics(void)
{
    add(__start_rbx_statics, __stop_rbx_statics);
    for (size_t n = 0; n < rbx_module_count; n++) {
        const struct rbx_module *module = rbx_modules[n];
        for (size_t i = 0; module->kind != RBX_OUR_MODULE && i < module->loaded.dlpi_phnum; i++) {
            const ElfW(Phdr) *header = &module->loaded.dlpi_phdr[i];
            if (header->p_type == PT_LOAD && header->p_flags & PF_W)
                add_segment(module, rbx_segment(module, header));
        }
    }
}

void rbx_restore_statics(void)
{
    const char *from = saved;
    for (size_t i = 0; i < rbx_static_memory.count; from += rbx_static_memory.spans[i++].size)
        memcpy(rbx_static_memory.spans[i].start, from, rbx_static_memory.spans[i].size);
}

size_t rbx_place_among_statics(const volatile void *address)
{
    size_t before = 1;
    for (size_t i = 0; i < rbx_static_memory.count; before += rbx_static_memory.spans[i++].size)
        if (rbx_span_holds(rbx_static_memory.spans[i], address))
            return before + ((uintptr_t)address - (uintptr_t)rbx_static_memory.spans[i].start);
    return 0;
}

/* The linker moves into the executable the variables that it names, such as std::cout. */
bool rbx_is_librarys_variable(const volatile void *address)
{
    const struct rbx_module *module = rbx_module_at(address);
    Dl_info about;
    if (!module || module->kind != RBX_TESTED_MODULE)
        return module && module->kind != RBX_OUR_MODULE;
    return dladdr((const void *)address, &about) && about.dli_sname &&
           (!strncmp(about.dli_sname, "_ZSt", 4) || !strncmp(about.dli_sname, "_ZNSt", 5));
}
