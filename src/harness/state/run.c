#include "harness/state/run.h"

#define NS_AN_ELEMENT 2000

void rb_run_advance(struct rb_run *run, enum rb_phase phase)
{
    uint32_t current = atomic_load(&run->phase);
    while (current < phase && !atomic_compare_exchange_weak(&run->phase, &current, phase))
        continue;
    rb_futex_wake_all(&run->phase);
}

void rb_await(_Atomic uint32_t *word, uint32_t value)
{
    for (uint32_t seen; (seen = atomic_load(word)) < value;)
        rb_futex_wait(word, seen, RB_FOREVER);
}

void rb_allow_time_for(struct rb_run *run, uint64_t elements)
{
    atomic_store(&run->excused_until_ns, rb_now_ns() + elements * NS_AN_ELEMENT);
}

struct rb_chooser rb_new_chooser(const struct rb_run *run, unsigned worker)
{
    const struct rb_config *config = &run->config;
    struct rb_random random = rb_random_seeded(config->seed, 1 + worker);
    uint64_t first = rb_random_next(&random);
    return (struct rb_chooser){
        .random = random,
        .drawn = first,
        .zipf = config->zipf > 0 ? &run->zipf : NULL,
        .range = (uint32_t)config->range,
        .update_pct = (uint32_t)config->update_pct,
        .effective = config->effective,
        .alternate = config->alternate,
        .sample_key = run->sample_key,
        .last_value = (uint64_t)(1 + worker) << RB_SERIAL_BITS,
    };
}

struct rb_tally rb_worker_tally(const struct rb_worker *worker)
{
    struct rb_tally tally = {.misses = rb_counter_read(&worker->misses),
                             .scans = rb_counter_read(&worker->scans),
                             .scanned_keys = rb_counter_read(&worker->scanned_keys)};
    for (int verb = 0; verb < RB_VERBS; verb++) {
        tally.successes[verb] = rb_counter_read(&worker->outcomes[verb][true]);
        tally.attempts[verb] =
            rb_counter_read(&worker->outcomes[verb][false]) + tally.successes[verb];
    }
    return tally;
}

struct rb_tally rb_run_tally(const struct rb_run *run)
{
    struct rb_tally sum = {0};
    for (unsigned i = 0; i < run->worker_count; i++)
        rb_tally_add(&sum, rb_worker_tally(&run->workers[i]), 1);
    return sum;
}

struct rb_window rb_measure(const struct rb_run *run, bool finished, unsigned first, unsigned count)
{
    struct rb_window window = {.ms = RB_NO_REAL};
    uint64_t start = UINT64_MAX, end = 0;
    for (const struct rb_worker *worker = run->workers + first; count-- > 0; worker++) {
        rb_tally_add(&window.tally, finished ? worker->measured : rb_worker_tally(worker), 1);
        start = finished && worker->start_ns < start ? worker->start_ns : start;
        end = finished && worker->end_ns > end ? worker->end_ns : end;
    }
    if (finished)
        window.ms = (double)(end > start ? end - start : 1) / RB_NS_PER_MS;
    return window;
}

int64_t rb_expected_size(const struct rb_run *run)
{
    struct rb_tally tally = rb_run_tally(run);
    return (int64_t)run->config.initial + tally.successes[RB_ADD] - tally.successes[RB_REMOVE];
}

int64_t rb_wrong_results(const struct rb_run *run)
{
    int64_t count = 0;
    for (unsigned i = 0; i < run->worker_count; i++)
        count += run->workers[i].wrong_results;
    return count;
}
