/* Latencies, in buckets about 3% wide. A histogram belongs to one thread, and starts zeroed. */
#ifndef RB_PROGRAM_HISTOGRAM_H
#define RB_PROGRAM_HISTOGRAM_H

#include <stdint.h>

#define RB_HISTOGRAM_STEPS UINT64_C(32) /* buckets to each doubling */
#define RB_HISTOGRAM_BUCKETS (40 * RB_HISTOGRAM_STEPS)

struct rb_histogram {
    uint64_t samples;
    uint64_t max;
    uint64_t buckets[RB_HISTOGRAM_BUCKETS];
};

void rb_histogram_add(struct rb_histogram *histogram, uint64_t value);
void rb_histogram_merge(struct rb_histogram *into, const struct rb_histogram *from);

/* The top of the bucket that holds the quantile, or RB_NO_COUNT if there are no samples. The
 * quantile 1 is the exact maximum. */
int64_t rb_histogram_quantile(const struct rb_histogram *histogram, double quantile);

#endif
