/* GCC passes each value through a variable whose address is taken, which costs two more hooks for
 * every access. Integers and pointers need no such variable. */
#pragma GCC system_header

#include_next <stdatomic.h>

#if !defined(__clang__) && !defined(__cplusplus) && !defined(RBX_IF_WORD)

/* Both branches must compile, whatever the type. */
#define RBX_IF_WORD(yes, no) __builtin_choose_expr(__builtin_classify_type(*__object) <= 5, yes, no)
#define RBX_WORD RBX_IF_WORD(__object, (int *)0)
#define RBX_VALUE_TYPE __typeof__((void)0, *__object)

#undef atomic_load_explicit
#define atomic_load_explicit(object, order)                                                        \
    __extension__({                                                                                \
        __auto_type __loaded = (object);                                                           \
        __auto_type __object = __loaded;                                                           \
        RBX_VALUE_TYPE __old;                                                                      \
        RBX_IF_WORD(__atomic_load_n(RBX_WORD, order),                                              \
                    (__atomic_load(__object, &__old, order), __old));                              \
    })

#undef atomic_store_explicit
#define atomic_store_explicit(object, value, order)                                                \
    __extension__({                                                                                \
        __auto_type __stored = (object);                                                           \
        __typeof__((void)0, *__stored) __value = (value), __copy;                                  \
        __auto_type __object = __stored;                                                           \
        RBX_IF_WORD(__atomic_store_n(RBX_WORD, RBX_IF_WORD(__value, 0), order),                    \
                    (__copy = __value, __atomic_store(__object, &__copy, order)));                 \
    })

#endif
