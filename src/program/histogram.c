#include "program/histogram.h"

#include "program/record.h"

void rb_histogram_add(struct rb_histogram *histogram, uint64_t value)
{
    uint64_t shift = 0;
    while (value >> shift >= 2 * RB_HISTOGRAM_STEPS)
        shift++;
    uint64_t bucket = shift * RB_HISTOGRAM_STEPS + (value >> shift);
    histogram->buckets[bucket < RB_HISTOGRAM_BUCKETS ? bucket : RB_HISTOGRAM_BUCKETS - 1]++;
    histogram->samples++;
    if (value > histogram->max)
        histogram->max = value;
}

void rb_histogram_merge(struct rb_histogram *into, const struct rb_histogram *from)
{
    for (unsigned bucket = 0; bucket < RB_HISTOGRAM_BUCKETS; bucket++)
        into->buckets[bucket] += from->buckets[bucket];
    into->samples += from->samples;
    if (from->max > into->max)
        into->max = from->max;
}

int64_t rb_histogram_quantile(const struct rb_histogram *histogram, double quantile)
{
    if (!histogram->samples)
        return RB_NO_COUNT;
    uint64_t seen = 0;
    for (uint64_t bucket = 0; bucket < RB_HISTOGRAM_BUCKETS - 1; bucket++) {
        seen += histogram->buckets[bucket];
        if ((double)seen < quantile * (double)histogram->samples)
            continue;
        uint64_t shift = bucket < RB_HISTOGRAM_STEPS ? 0 : bucket / RB_HISTOGRAM_STEPS - 1;
        uint64_t top = ((bucket - shift * RB_HISTOGRAM_STEPS + 1) << shift) - 1;
        return (int64_t)(top < histogram->max ? top : histogram->max);
    }
    return (int64_t)histogram->max;
}
