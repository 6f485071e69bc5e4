/* Compares one value with a row of up to 32 words at once, and answers with a bit for each word.
 *
 * Other threads may store to the words meanwhile. Each word is read whole, as by an acquire load,
 * but the row is no snapshot. Words and values are at most INT32_MAX.
 *
 * There are two forms. The portable one is what C11 guarantees, and is what the explorer and
 * ThreadSanitizer see. The vector one uses SSE2, which every x86-64 has. It rests on that
 * processor's loads, and reads on to the next multiple of 16 words, which must be there. */
#ifndef RB_SYNC_LANES_H
#define RB_SYNC_LANES_H

#include <stdbool.h>
#include <stdint.h>

#include "sync/atomics.h"
#include "sync/compiler.h"
#include "sync/sanitizer.h"

#if defined(__SSE2__) && !RB_THREAD_SANITIZER && !defined(RB_EXPLORED) && !defined(RB_NO_VECTORS)
#define RB_VECTORS 1
#include <emmintrin.h>
#else
#define RB_VECTORS 0
#endif

typedef _Atomic(uint32_t) rb_lane;

enum rb_relation { RB_EQUAL, RB_BELOW };

static inline uint32_t rb_lane_read(const rb_lane *lane)
{
    /* Acquire: pairs with the release in rb_lane_write(). */
    return atomic_load_explicit(lane, memory_order_acquire);
}

static inline void rb_lane_write(rb_lane *lane, uint32_t value)
{
    /* Release: pairs with the acquire in rb_lane_read(). */
    atomic_store_explicit(lane, value, memory_order_release);
}

RB_INLINE uint32_t rb_lanes_portable(const rb_lane *lanes, unsigned count,
                                     enum rb_relation relation, uint32_t value)
{
    uint32_t bits = 0;
    for (unsigned i = 0; i < count; i++) {
        uint32_t word = rb_lane_read(&lanes[i]);
        bits |= (uint32_t)(relation == RB_EQUAL ? word == value : word < value) << i;
    }
    return bits;
}

#if RB_VECTORS
RB_INLINE __m128i rb_four_lanes(const rb_lane *lanes, enum rb_relation relation, __m128i value)
{
    __m128i words = _mm_loadu_si128((const __m128i *)lanes);
    return relation == RB_EQUAL ? _mm_cmpeq_epi32(words, value) : _mm_cmplt_epi32(words, value);
}

/* Narrows the 16 answers to a byte each, and takes a bit from each byte. */
RB_INLINE uint32_t rb_sixteen_lanes(const rb_lane *lanes, enum rb_relation relation, __m128i value)
{
    __m128i low = _mm_packs_epi32(rb_four_lanes(lanes, relation, value),
                                  rb_four_lanes(lanes + 4, relation, value));
    __m128i high = _mm_packs_epi32(rb_four_lanes(lanes + 8, relation, value),
                                   rb_four_lanes(lanes + 12, relation, value));
    return (uint32_t)_mm_movemask_epi8(_mm_packs_epi16(low, high));
}
#endif

/* Bit i is set if word i is equal to the value, or is below it. */
RB_INLINE uint32_t rb_lanes(const rb_lane *lanes, unsigned count, enum rb_relation relation,
                            uint32_t value)
{
#if RB_VECTORS
    __m128i values = _mm_set1_epi32((int)value);
    atomic_signal_fence(memory_order_seq_cst); /* These two keep the loads in their place. */
    uint32_t bits = rb_sixteen_lanes(lanes, relation, values);
    if (count > 16)
        bits |= rb_sixteen_lanes(lanes + 16, relation, values) << 16;
    atomic_signal_fence(memory_order_seq_cst);
    return bits & (UINT32_MAX >> (32 - count));
#else
    return rb_lanes_portable(lanes, count, relation, value);
#endif
}

/* The number of the first word whose bit is set. There must be one. */
static inline unsigned rb_first_lane(uint32_t bits)
{
    return (unsigned)__builtin_ctz(bits);
}

#endif
