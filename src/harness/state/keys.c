#include "harness/state/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sync/fail.h"

/* Zipf ranks come from rejection-inversion, which needs no table: draw from the continuous density
 * x^-theta by inverting its integral, round to a rank k, and keep k if the draw fell within the
 * last k^-theta of the area that rounds to it. */

static double area_to(double x, double theta)
{
    return theta == 1 ? log(x) : expm1((1 - theta) * log(x)) / (1 - theta);
}

static double point_at(double area, double theta)
{
    return exp(theta == 1 ? area : log1p(fmax(-1, (1 - theta) * area)) / (1 - theta));
}

static uint32_t gcd(uint32_t a, uint32_t b)
{
    while (b) {
        uint32_t remainder = a % b;
        a = b;
        b = remainder;
    }
    return a;
}

struct rb_zipf rb_zipf_make(uint32_t range, double theta)
{
    uint32_t stride = (uint32_t)(range * 0.618) + 1;
    while (gcd(stride, range) != 1)
        stride++;
    return (struct rb_zipf){theta, area_to(1.5, theta) - 1, area_to(range + 0.5, theta), range,
                            stride};
}

rb_key rb_zipf_key(const struct rb_zipf *zipf, uint64_t entropy)
{
    for (struct rb_random random = {entropy};;) {
        double area = zipf->low + rb_random_unit(&random) * (zipf->high - zipf->low);
        double rank = fmin(fmax(round(point_at(area, zipf->theta)), 1), zipf->range);
        if (area >= area_to(rank + 0.5, zipf->theta) - pow(rank, -zipf->theta))
            return (rb_key)((uint64_t)rank * zipf->stride % zipf->range) + 1;
    }
}

static int descending(const void *left, const void *right)
{
    rb_key a = *(const rb_key *)left, b = *(const rb_key *)right;
    return (a < b) - (a > b);
}

rb_key *rb_sample_keys(struct rb_random *random, uint32_t count, uint32_t range)
{
    rb_key *keys = rb_malloc(count * sizeof *keys);
    uint32_t have = 0;
    /* Dense: visit every key, and take it with probability (still needed) / (still to come). */
    if (count >= range / 256)
        for (rb_key key = range; have < count; key--)
            if (rb_random_below(random, key) < count - have)
                keys[have++] = key;
    /* Sparse: draw, sort, drop the few repeats, and draw again for those. */
    while (have < count) {
        while (have < count)
            keys[have++] = rb_draw_key(random, range, NULL);
        qsort(keys, count, sizeof *keys, descending);
        have = 1;
        for (uint32_t i = 1; i < count; i++)
            if (keys[i] != keys[have - 1])
                keys[have++] = keys[i];
    }
    return keys;
}

void rb_shuffle(struct rb_random *random, void *items, uint32_t count, size_t size)
{
    for (; count > 1; count--) {
        char *last = (char *)items + (count - 1) * size;
        char *other = (char *)items + rb_random_below(random, count) * size;
        uint64_t held;
        memcpy(&held, last, size);
        memmove(last, other, size);
        memcpy(other, &held, size);
    }
}
