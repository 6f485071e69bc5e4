/* The source's names for the `size` bytes at some place in memory. Each call returns false if the
 * debug information does not say. */
#ifndef RB_EXPLORE_SOURCE_VARIABLES_H
#define RB_EXPLORE_SOURCE_VARIABLES_H

#include <stdbool.h>
#include <stddef.h>

struct rbx_field {
    char type[64];     /* of a block: "struct node" */
    char path[120];    /* "table.buckets[3]"; in a block, ".buckets[3]" */
    bool is_parameter; /* of a local */
};

bool rbx_static_variable(const void *address, size_t size, struct rbx_field *field);
bool rbx_thread_local_variable(size_t module, size_t offset, size_t size, struct rbx_field *field);

/* In the function that `code` is in, whose frame pointer is `frame`. */
bool rbx_local_variable(const void *code, const void *frame, const void *address, size_t size,
                        struct rbx_field *field);

struct rbx_local {
    long below, size; /* how far below the frame pointer it starts */
    bool is_scalar;
};

/* Those in the frame of the function that `code` is in. Returns how many there are; or 0, if there
 * are more than `most`. */
size_t rbx_locals_of(const void *code, struct rbx_local *locals, size_t most);

/* A block of the heap has no type, so this goes by the pointers that are in scope at `code`: of
 * those whose target fits the block, the one declared last before that line. */
bool rbx_field_of_block(const void *code, size_t block_size, size_t offset, size_t size,
                        struct rbx_field *field);

#endif
