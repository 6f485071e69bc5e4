/* What a structure provides. A structure is one C file that defines `rb_this_structure`, keeps all
 * else static, and keeps its state in what create() returns.
 *
 * The operations run concurrently, each thread with its own record. create(), walk() and destroy()
 * run while no operation does. */
#ifndef RB_STRUCTURE_STRUCTURE_H
#define RB_STRUCTURE_STRUCTURE_H

#include "reclaim/domain.h"

RB_BEGIN_C

/* Keys run from 1 to RB_KEY_MAX, which leaves 0 and UINT32_MAX for sentinels. */
typedef uint32_t rb_key;
#define RB_KEY_MAX 2147483647

#define RB_MAX_ALGORITHMS 6

enum rb_kind { RB_SET, RB_STACK, RB_QUEUE, RB_ACCOUNTS };

/* Each returns true if it inserted, removed or found the key. */
struct rb_set_ops {
    bool (*insert)(struct rb_thread *self, void *set, rb_key key);
    bool (*remove)(struct rb_thread *self, void *set, rb_key key);
    bool (*contains)(struct rb_thread *self, void *set, rb_key key);
};

/* pop() returns false when the stack is empty. search() gives the value nearest the top. */
struct rb_stack_ops {
    void (*push)(struct rb_thread *self, void *stack, rb_key key, uint64_t value);
    bool (*pop)(struct rb_thread *self, void *stack, rb_key *key, uint64_t *value);
    bool (*search)(struct rb_thread *self, void *stack, rb_key key, uint64_t *value);
};

/* A queue has many producers, and one consumer unless the structure sets many_consumers. An item's
 * key is the number of its producer, counting from 1. Any thread may call front(), which gives the
 * oldest item if `key` is 0. In a structure that sets front_by_producer, a producer asks instead
 * for the oldest with its own key. dequeue() and front() return false when there is no such item.
 * enqueue() returns true, unless the structure is `bounded` and the producer has its share of the
 * range queued already. */
struct rb_queue_ops {
    bool (*enqueue)(struct rb_thread *self, void *queue, rb_key key, uint64_t value);
    bool (*dequeue)(struct rb_thread *self, void *queue, rb_key *key, uint64_t *value);
    bool (*front)(struct rb_thread *self, void *queue, rb_key key, uint64_t *value);
};

enum rb_sum_quality { RB_SUM_CONSISTENT, RB_SUM_BEST_EFFORT, RB_SUM_TORN };

/* Accounts of bytes. There is one for each producer, then one for each initial element; only its
 * owner changes it, and it holds one allocation at most. sum() adds up one device, picked by
 * `choice`, over all of the accounts. */
struct rb_accounts_ops {
    bool (*change)(struct rb_thread *self, void *accounts, unsigned account, rb_key bytes,
                   bool add);
    enum rb_sum_quality (*sum)(struct rb_thread *self, void *accounts, rb_key choice);

    /* Optional. A producer calls open() first, in its own thread or process. */
    void (*open)(void *accounts, unsigned account);
    bool (*reserve)(void *accounts, unsigned account, rb_key bytes, uint64_t limit);
    bool may_tear;

    /* Optional, as a pair: change() in two steps, so that the measuring loop can look up its
     * account once, as a real owner would. */
    void *(*look_up)(void *accounts, unsigned account);
    bool (*change_own)(void *account, rb_key bytes, bool add);
};

/* A producer's part of `total`, when it is dealt out in turn. */
static inline uint32_t rb_producer_share(uint32_t total, unsigned producers, rb_key producer)
{
    return total / producers + (producer <= total % producers);
}

/* What a structure may want to know in advance. */
struct rb_sizing {
    unsigned threads; /* every rb_thread.index is below this */
    uint32_t initial;
    uint32_t range;
    unsigned producers;   /* -t: of a queue, or of accounts */
    uint32_t load_factor; /* -l, or 0 if it was not given */
};

/* Receives one element; a set gives 0 as the value. Stop walking when it returns false. */
typedef bool rb_visitor(void *context, rb_key key, uint64_t value);

struct rb_lesson;

struct rb_algorithm {
    const char *name;
    const char *alias; /* optional */
    const char *summary;
    struct rb_layout node;

    void *(*create)(struct rb_thread *self, struct rb_sizing sizing);
    void (*destroy)(struct rb_thread *self, void *instance);

    /* Visits the elements: a set's in ascending order, a stack's from the top, a queue's from the
     * front. Returns NULL, or says which of the structure's own invariants is broken. */
    const char *(*walk)(void *instance, rb_visitor *visit, void *context);

    union {
        struct rb_set_ops set;
        struct rb_stack_ops stack;
        struct rb_queue_ops queue;
        struct rb_accounts_ops accounts;
    };

    /* Optional, for an ordered set: visits its keys from `low` to `high`, in ascending order and
     * once each, as one operation. It is no snapshot. It acts as a lookup of every key in the
     * range, each at some moment during the scan. */
    void (*scan)(struct rb_thread *self, void *set, rb_key low, rb_key high, rb_visitor *visit,
                 void *context);

    /* It is wrong on purpose, under any scheme. Sweeps and checks expect it to fail, and the
     * explorer takes it only when it is named or is the default. */
    bool unsafe;

    const struct rb_lesson *lesson; /* optional: see lesson.h */

    /* Optional, where nodes are all alike. If the range of keys is no greater than this, a run pads
     * each node to 64 bytes, so that writing one takes no other out of a reader's cache. */
    uint32_t padded_up_to_range;
};

struct rb_structure {
    const char *name;
    enum rb_kind kind;
    bool fill_descending;        /* a sorted list fills in linear time from the largest key down */
    bool front_by_producer;      /* see rb_queue_ops */
    bool bounded;                /* likewise; the harness bounds the backlog of any other queue */
    bool works_across_processes; /* if they are forked after create() */
    bool has_demos; /* the first algorithm reads without locks, through rb_load(), for --demo */
    struct rb_algorithm algorithms[RB_MAX_ALGORITHMS]; /* the first is the default */

    /* A stack with no search(), or a queue with no front(). It need not store keys: a stack's are
     * all 1, and a queue's is in the value, above RB_SERIAL_BITS. */
    bool values_only;

    bool many_consumers; /* a queue from which several threads may dequeue at once */
    bool hashed;         /* it takes the flags of Synchrobench's hash tables */
};

extern const struct rb_structure rb_this_structure;

/* The build compiles the same file a second time, with probes, under this name. */
extern const struct rb_structure rb_probed_structure;

RB_END_C

#endif
