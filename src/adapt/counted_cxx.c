/* C++'s new and delete, counted. They replace the library's for the whole program, as a block that
 * the library allocates may be freed by the structure. The names are the mangled ones. */
#include <stdlib.h>

#include "adapt/census.h"
#include "sync/fail.h"

static void *allocate(size_t size, size_t alignment)
{
    size = size ? size : 1;
    void *block =
        alignment ? aligned_alloc(alignment, (size + alignment - 1) & -alignment) : malloc(size);
    if (!block)
        rb_fail(RB_EXIT_RESOURCE, "out of memory: new cannot allocate %zu bytes", size);
    return rb_census_allocated(block);
}

typedef void *pointer;

/* Each is a function of its own, since Valgrind knows them by address. */
#define NEW(name)                                                                                  \
    pointer name(size_t size)                                                                      \
    {                                                                                              \
        return allocate(size, 0);                                                                  \
    }
#define ALIGNED_NEW(name)                                                                          \
    pointer name(size_t size, size_t alignment)                                                    \
    {                                                                                              \
        return allocate(size, alignment);                                                          \
    }
#define DELETE(name)                                                                               \
    void name(void *block)                                                                         \
    {                                                                                              \
        rb_census_frees(block);                                                                    \
        free(block);                                                                               \
    }

/* clang-format off */
#define EVERY_FORM(new, delete)                                                                    \
    NEW(new##m) NEW(new##mRKSt9nothrow_t)                                                          \
    ALIGNED_NEW(new##mSt11align_val_t) ALIGNED_NEW(new##mSt11align_val_tRKSt9nothrow_t)            \
    DELETE(delete##Pv) DELETE(delete##Pvm) DELETE(delete##PvRKSt9nothrow_t)                        \
    DELETE(delete##PvSt11align_val_t) DELETE(delete##PvmSt11align_val_t)                           \
    DELETE(delete##PvSt11align_val_tRKSt9nothrow_t)

EVERY_FORM(_Znw, _Zdl)
EVERY_FORM(_Zna, _Zda)
/* clang-format on */
