/* Where keys come from. A source is read-only once made; each thread brings its own generator. */
#ifndef RB_HARNESS_KEYS_H
#define RB_HARNESS_KEYS_H

#include "structure/structure.h"
#include "sync/random.h"

/* Draws the key of rank k with probability proportional to 1 / k^theta. */
struct rb_zipf {
    double theta;
    double low, high;
    uint32_t range;
    uint32_t stride; /* spreads the ranks over the range, so hot keys are not neighbours */
};

struct rb_zipf rb_zipf_make(uint32_t range, double theta);
rb_key rb_zipf_key(const struct rb_zipf *zipf, uint64_t entropy);

/* Uniform over 1..range, unless there is a `zipf`. */
static inline rb_key rb_key_from(uint64_t bits, uint32_t range, const struct rb_zipf *zipf)
{
    return RB_UNLIKELY(zipf) ? rb_zipf_key(zipf, bits) : 1 + (rb_key)rb_multiply_high(bits, range);
}

static inline rb_key rb_draw_key(struct rb_random *random, uint32_t range,
                                 const struct rb_zipf *zipf)
{
    return rb_key_from(rb_random_next(random), range, zipf);
}

/* `count` distinct keys from 1..range, in descending order, in O(count log count) time. The caller
 * frees them. */
rb_key *rb_sample_keys(struct rb_random *random, uint32_t count, uint32_t range);

/* Shuffles items of at most 8 bytes. */
void rb_shuffle(struct rb_random *random, void *items, uint32_t count, size_t size);

#endif
