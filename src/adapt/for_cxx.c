/* The calls of reclaim.h as real functions, for a structure in C++. */
#include "reclaim/for_cxx.h"

#include "reclaim/reclaim.h"

#define DEFINE(type, name, parameters, arguments)                                                  \
    type rb_cxx_##name parameters                                                                  \
    {                                                                                              \
        return rb_##name arguments;                                                                \
    }
#define DEFINE_VOID(name, parameters, arguments)                                                   \
    void rb_cxx_##name parameters                                                                  \
    {                                                                                              \
        rb_##name arguments;                                                                       \
    }

RB_EACH_CALL(DEFINE, DEFINE_VOID)

const struct rb_scheme *const rb_cxx_scheme = &rb_scheme;
