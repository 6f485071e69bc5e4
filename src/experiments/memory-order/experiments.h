/* The parts of bin/memory-order. Each adds its findings to the experiment's record. */
#ifndef RB_MEMORY_ORDER_EXPERIMENTS_H
#define RB_MEMORY_ORDER_EXPERIMENTS_H

#include "experiments/experiment.h"
#include "experiments/memory-order/mesi.h"

enum order { RELAXED, ACQ_REL, SEQ_CST, FENCE };

void run_litmus(struct rb_experiment *experiment, enum litmus test, enum order order,
                uint64_t rounds);

void measure_false_sharing(struct rb_experiment *experiment, uint64_t rounds);
void measure_ping_pong(struct rb_experiment *experiment, uint64_t rounds);
void measure_fences(struct rb_experiment *experiment, uint64_t rounds);

void show_model(struct rb_experiment *experiment, struct mesi_setup setup);

/* Never returns: the watchdog ends it. */
void lose_a_wakeup(struct rb_experiment *experiment);

extern const struct rb_choice machine_names[], barrier_names[];

#endif
