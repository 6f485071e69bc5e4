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

struct cache_setup {
    unsigned cores;
    unsigned capacity; /* of each cache, in lines */
};

/* Says that what follows is a model of such caches, in print and in the record. */
void introduce_caches(struct rb_experiment *experiment, struct cache_setup setup);

/* Exits with 2 unless the script is well formed. */
unsigned cores_in_script(const char *script);
void play_script(struct rb_experiment *experiment, const char *script, struct cache_setup setup);

/* Also traces the variant with that index, if there is one. */
void count_stack_transfers(struct rb_experiment *experiment, struct cache_setup setup,
                           unsigned depth, unsigned traced_variant);

/* Never returns: the watchdog ends it. */
void lose_a_wakeup(struct rb_experiment *experiment);

extern const struct rb_choice machine_names[], barrier_names[];

#endif
