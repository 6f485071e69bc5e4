#ifndef RB_HASH_SET_HASH_H
#define RB_HASH_SET_HASH_H

#include "structure/structure.h"

/* Fibonacci hashing, scaled to `size` buckets without a division. When the size doubles, the keys
 * of bucket i go to buckets 2i and 2i + 1. */
static inline uint32_t bucket_number(rb_key key, uint32_t size)
{
    return (uint32_t)((uint64_t)(key * UINT32_C(0x9e3779b9)) * size >> 32);
}

#endif
