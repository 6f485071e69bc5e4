#include "harness/state/latency.h"

void rb_put_latency(struct rb_record *record, const struct rb_run *run, bool measured,
                    unsigned verbs, const struct rb_field_name names[4])
{
    static const double quantiles[] = {0.5, 0.99, 0.999, 1};
    struct rb_histogram all = {0};
    for (unsigned i = 0; measured && run->workers[0].latency && i < run->worker_count; i++)
        for (unsigned verb = 0; verb < RB_VERBS; verb++)
            if (verbs >> verb & 1)
                rb_histogram_merge(&all, &run->workers[i].latency[verb]);
    for (size_t i = 0; i < RB_LENGTH(quantiles); i++)
        rb_put_count(record, names[i].name, names[i].label,
                     rb_histogram_quantile(&all, quantiles[i]));
}
