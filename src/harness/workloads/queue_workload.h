/* The workload for queues: -t producers, and after them the consumers.
 *
 * A refused enqueue or an empty dequeue is not an operation: the worker waits a little and tries
 * it again. The values of one producer count up, so an only consumer checks that each is the
 * next. One of several checks that they rise, and counts them. The audit then requires that what is
 * left of each producer starts just past that count, and that the checksum is right: so the
 * consumers together have had each earlier value once. They share no write for any of this. */
#ifndef RB_HARNESS_QUEUE_WORKLOAD_H
#define RB_HARNESS_QUEUE_WORKLOAD_H

#include "harness/workloads/turn.h"

extern const struct rb_workload *const rb_queue_workload;

static const struct rb_loop_traits rb_queue_loop_traits = {0};

/* Waits after a miss. Returns true if the worker is a consumer of a counted run, and may stop if
 * its next dequeue is empty too. */
bool rb_queue_missed(struct rb_worker *worker, unsigned misses);

RB_INLINE struct rb_operation rb_queue_choose(struct rb_chooser *chooser)
{
    if (!chooser->misses && !rb_update_is_due(chooser))
        return (struct rb_operation){
            .verb = RB_READ, .key = rb_this_structure.front_by_producer ? chooser->producer : 0};
    if (!chooser->producer)
        return (struct rb_operation){.verb = RB_REMOVE};
    return (struct rb_operation){
        .verb = RB_ADD, .key = chooser->producer, .value = chooser->last_value + 1};
}

/* The value up to which this producer's items have left the queue, going by their number. */
uint64_t rb_queue_delivered(const struct rb_run *run, rb_key producer);

RB_INLINE bool rb_queue_may_have_many_consumers(void)
{
    return rb_this_structure.many_consumers || RB_DEMANDED_CONSUMERS > 1;
}

/* Each producer may fill its own share of the backlog. It looks at the consumers' progress only
 * when that seems full, so the bound costs no shared write. */
RB_INLINE bool rb_queue_has_room(const struct rb_run *run, struct rb_chooser *chooser)
{
    if (RB_UNLIKELY(chooser->last_value >= chooser->room_until))
        chooser->room_until =
            rb_queue_delivered(run, chooser->producer) +
            rb_producer_share(chooser->range, (unsigned)run->config.threads, chooser->producer);
    return chooser->last_value < chooser->room_until;
}

/* Returns false if this cannot be the consumer's next item from any producer. */
RB_INLINE bool rb_queue_deliver(const struct rb_worker *consumer, rb_key producer, uint64_t value)
{
    const struct rb_run *run = consumer->run;
    if (producer - 1 >= run->config.threads)
        return false;
    if (rb_queue_may_have_many_consumers() && consumer->receipts) {
        struct rb_receipt *receipt = &consumer->receipts[producer - 1];
        bool rises = value > receipt->last_value && value >> RB_SERIAL_BITS == producer;
        receipt->last_value = value;
        rb_counter_add(&receipt->count, 1);
        return rises;
    }
    rb_counter *last_value = &run->deliveries[producer - 1].last_value;
    rb_counter_add(last_value, 1);
    return (uint64_t)rb_counter_read(last_value) == value;
}

RB_INLINE void rb_queue_count_miss(struct rb_turn *turn)
{
    struct rb_chooser *chooser = &turn->chooser;
    if (chooser->draining) {
        turn->quota = 0;
        return;
    }
    rb_counter_add(&turn->worker->misses, 1);
    chooser->draining =
        rb_queue_missed(turn->worker, ++chooser->misses) && turn->phase == RB_MEASURE;
}

RB_INLINE void rb_queue_perform(struct rb_turn *turn, struct rb_operation op)
{
    struct rb_worker *worker = turn->worker;
    struct rb_chooser *chooser = &turn->chooser;
    bool is_update = op.verb != RB_READ;
    if (op.verb == RB_ADD && !rb_this_structure.bounded && !rb_queue_has_room(worker->run, chooser))
        op.ok = false;
    else
        rb_turn_apply(turn, &op, is_update);

    if (RB_UNLIKELY(is_update && !op.ok)) {
        rb_queue_count_miss(turn);
        return;
    }
    if (!rb_turn_count(turn, &op))
        return;
    rb_turn_fingerprint(turn, &op);
    chooser->misses = 0;
    if (op.verb == RB_ADD)
        chooser->last_value++;
    else if (RB_UNLIKELY(!rb_queue_deliver(worker, op.key, op.value)))
        worker->wrong_results++;
}

#endif
