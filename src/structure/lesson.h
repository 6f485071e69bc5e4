/* What a variant offers to the demonstrations that are about one structure, and not about a scheme.
 * It has a demonstration if it sets that one's member. No benchmark calls any of this. */
#ifndef RB_STRUCTURE_LESSON_H
#define RB_STRUCTURE_LESSON_H

#include "structure/structure.h"

struct rb_lesson {
    /* remove-race, for a stack: removes the topmost element with this key, by one rb_cas(). */
    bool (*remove)(struct rb_thread *self, void *stack, rb_key key);

    /* aba, for a queue: it gives its probe an rb_tree_swap before and after each swap of its tree.
     */
    bool probes_tree;

    /* torn-read, for accounts: makes the sums of the calling thread give its probe an rb_read_step
     * at each step. */
    void (*probe_reads)(struct rb_thread *self);

    /* For a variant with a lock: tries to take it as a writer would, and says whether that failed.
     * Of accounts, it is the first one's lock. */
    bool (*keeps_writers_out)(void *instance);
};

enum rb_swap_state { RB_SWAP_DUE, RB_SWAP_SUCCEEDED, RB_SWAP_FAILED };

struct rb_tree_swap {
    enum rb_swap_state state;
    bool is_root;
    rb_key expected, desired; /* at the root: the producer that it names, or 0 for nobody */
};

enum rb_figure { RB_SEQUENCE, RB_VERSION_NUMBER, RB_CATEGORIES, RB_TOTAL };

struct rb_read_step {
    enum rb_figure figure;
    uint64_t value;
};

#endif
