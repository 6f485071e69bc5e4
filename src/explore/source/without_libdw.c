/* The build takes this in place of the files that need libdw, where there is none. */
#include "explore/source/lines.h"
#include "explore/source/variables.h"

size_t rbx_lines_of_call(const void *address, struct rbx_line lines[RBX_MAX_INLINED])
{
    (void)address, (void)lines;
    return 0;
}

const char *rbx_full_function_name(const void *address, size_t n)
{
    (void)address, (void)n;
    return "";
}

void rbx_load_lines(void)
{
}

bool rbx_has_lines(void)
{
    return false;
}

bool rbx_static_variable(const void *address, size_t size, struct rbx_field *field)
{
    (void)address, (void)size, (void)field;
    return false;
}

bool rbx_thread_local_variable(size_t module, size_t offset, size_t size, struct rbx_field *field)
{
    (void)module, (void)offset, (void)size, (void)field;
    return false;
}

bool rbx_local_variable(const void *code, const void *frame, const void *address, size_t size,
                        struct rbx_field *field)
{
    (void)code, (void)frame, (void)address, (void)size, (void)field;
    return false;
}

size_t rbx_locals_of(const void *code, struct rbx_local *locals, size_t most)
{
    (void)code, (void)locals, (void)most;
    return 0;
}

bool rbx_field_of_block(const void *code, size_t block_size, size_t offset, size_t size,
                        struct rbx_field *field)
{
    (void)code, (void)block_size, (void)offset, (void)size, (void)field;
    return false;
}
