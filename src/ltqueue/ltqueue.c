/* LTQueue: Jayanti and Petrovic's wait-free queue for many producers and one consumer.
 *
 * Each producer has a queue of its own (lane.h), and stamps its items from one shared counter. A
 * tree (tree.h) tells the consumer whose front item is the oldest. No operation loops, and each
 * takes O(log producers) steps.
 *
 * The variant `untagged` is wrong on purpose. It is `paper` without the tree's versions, so a swap
 * cannot tell a word that has stayed the same from one that has changed and changed back. */
#include "ltqueue/lane.h"
#include "structure/lesson.h"

struct word {
    RB_OWN_LINE _Atomic uint64_t bits;
};

struct ltqueue {
    unsigned producers;
    struct lane *lanes;
    struct word *words;
    RB_OWN_LINE _Atomic uint64_t counter;
    RB_OWN_LINE unsigned chosen; /* the consumer's own: see lt_choose() */
};

enum variant { PAPER, FAST, UNTAGGED };

/* One operation's view of the queue. */
struct lt_port {
    struct rb_thread *self;
    struct ltqueue *queue;
    bool is_consumer;
    int64_t steps; /* reads and swaps of the tree, and visits to the counter or a lane */
    bool drops_tags;
};

static inline uint64_t lt_read(struct lt_port *port, unsigned word)
{
    port->steps++;
    return atomic_load(&port->queue->words[word].bits);
}

static inline rb_key producer_in(uint64_t node)
{
    return lt_rank_in(node) == LT_NOBODY ? 0 : lt_rank_in(node) + 1;
}

/* For --demo aba. The copy that is measured has no trace of it. */
RB_INLINE void probe_swap(struct lt_port *port, enum rb_swap_state state, unsigned word,
                          uint64_t old, uint64_t new)
{
    struct rb_tree_swap swap = {state, word == LT_ROOT, producer_in(old), producer_in(new)};
    rb_probe_step(port->self, &swap);
}

static inline bool lt_swap(struct lt_port *port, unsigned word, uint64_t old, uint64_t new)
{
    port->steps++;
    if (port->drops_tags)
        new = lt_without_tag(port->queue->producers, word, new);
    probe_swap(port, RB_SWAP_DUE, word, old, new);
    if (atomic_compare_exchange_strong(&port->queue->words[word].bits, &old, new)) {
        probe_swap(port, RB_SWAP_SUCCEEDED, word, old, new);
        return true;
    }
    probe_swap(port, RB_SWAP_FAILED, word, old, new);
    rb_count_restart(port->self);
    return false;
}

static inline bool read_front(struct lt_port *port, unsigned rank, enum field field,
                              uint64_t *result)
{
    struct lane *lane = &port->queue->lanes[rank];
    port->steps++;
    return port->is_consumer ? lane_front_for_consumer(lane, field, result)
                             : lane_front_for_producer(port->self, lane, field, result);
}

static inline lt_stamp lt_front_stamp(struct lt_port *port, unsigned rank)
{
    lt_stamp stamp = LT_EMPTY;
    read_front(port, rank, STAMP, &stamp);
    return stamp;
}

/* Each variant's operations are compiled apart, so that none of them tests which variant it is. */
#define SPECIALISED __attribute__((flatten)) static

/* If the new item is not at the front, the tree has nothing to learn yet: the consumer propagates
 * after it takes the item before. Its clearing of the mark and our linking are swaps of one word,
 * so either we see that the lane is empty or it sees our item. */
static inline void enqueue(struct rb_thread *self, struct ltqueue *queue, unsigned rank,
                           uint64_t value, enum variant variant)
{
    struct lt_port port = {self, queue, false, 2, variant == UNTAGGED};
    struct lane *lane = &queue->lanes[rank];
    rb_enter(self);
    lt_stamp stamp = lt_make_stamp(atomic_fetch_add(&queue->counter, 1));
    bool must_propagate = true;
    if (variant == FAST)
        must_propagate = lane_append_and_mark(self, lane, value, stamp);
    else
        lane_append(self, lane, value, stamp);
    if (must_propagate)
        lt_propagate(&port, queue->producers, rank);
    rb_leave(self);
    rb_counter_add(&self->steps, port.steps);
}

SPECIALISED bool paper_enqueue(struct rb_thread *self, void *queue, rb_key producer, uint64_t value)
{
    enqueue(self, queue, producer - 1, value, PAPER);
    return true;
}

SPECIALISED bool fast_enqueue(struct rb_thread *self, void *queue, rb_key producer, uint64_t value)
{
    enqueue(self, queue, producer - 1, value, FAST);
    return true;
}

SPECIALISED bool untagged_enqueue(struct rb_thread *self, void *queue, rb_key producer,
                                  uint64_t value)
{
    enqueue(self, queue, producer - 1, value, UNTAGGED);
    return true;
}

static inline bool dequeue(struct rb_thread *self, struct ltqueue *queue, rb_key *producer,
                           uint64_t *value, enum variant variant)
{
    struct lt_port port = {self, queue, true, 1, variant == UNTAGGED};
    rb_enter(self);
    unsigned rank = lt_choose(&port, &queue->chosen);
    bool taken = rank != LT_NOBODY && lane_take(self, &queue->lanes[rank], value);
    queue->chosen = LT_NOBODY;
    if (taken) {
        *producer = rank + 1;
        if (variant == FAST)
            lane_clear_mark(self, &queue->lanes[rank]);
        lt_propagate(&port, queue->producers, rank);
        rb_counter_add(&self->steps, port.steps);
    }
    rb_leave(self);
    return taken;
}

SPECIALISED bool paper_dequeue(struct rb_thread *self, void *queue, rb_key *producer,
                               uint64_t *value)
{
    return dequeue(self, queue, producer, value, PAPER);
}

SPECIALISED bool fast_dequeue(struct rb_thread *self, void *queue, rb_key *producer,
                              uint64_t *value)
{
    return dequeue(self, queue, producer, value, FAST);
}

SPECIALISED bool untagged_dequeue(struct rb_thread *self, void *queue, rb_key *producer,
                                  uint64_t *value)
{
    return dequeue(self, queue, producer, value, UNTAGGED);
}

static bool front(struct rb_thread *self, void *instance, rb_key producer, uint64_t *value)
{
    struct ltqueue *queue = instance;
    struct lt_port port = {self, queue, producer == 0, 0, false};
    rb_enter(self);
    unsigned rank = port.is_consumer ? lt_choose(&port, &queue->chosen) : producer - 1;
    bool found = rank != LT_NOBODY && read_front(&port, rank, VALUE, value);
    rb_leave(self);
    return found;
}

/* With no operation running. */

static void *ltqueue_create(struct rb_thread *self, struct rb_sizing sizing)
{
    struct ltqueue *queue = rb_zalloc(sizeof *queue);
    queue->producers = sizing.producers;
    queue->chosen = LT_NOBODY;
    atomic_init(&queue->counter, LT_FIRST_TIMESTAMP);
    struct word *words = rb_zalloc(lt_word_count(sizing.producers) * sizeof *words);
    queue->words = words;
    for (unsigned word = 0; word < lt_word_count(sizing.producers); word++)
        atomic_init(&words[word].bits, lt_initial_word(sizing.producers, word));
    queue->lanes = rb_zalloc(sizing.producers * sizeof *queue->lanes);
    for (struct lane *lane = queue->lanes; lane < queue->lanes + sizing.producers; lane++) {
        rb_enter(self);
        lane->last = new_dummy(self);
        rb_store(self, &lane->first, rb_ref_to(lane->last));
        rb_leave(self);
    }
    return queue;
}

static void *untagged_create(struct rb_thread *self, struct rb_sizing sizing)
{
    struct ltqueue *queue = ltqueue_create(self, sizing);
    for (unsigned word = 0; word < lt_word_count(sizing.producers); word++)
        atomic_init(
            &queue->words[word].bits,
            lt_without_tag(sizing.producers, word, lt_initial_word(sizing.producers, word)));
    return queue;
}

static void ltqueue_destroy(struct rb_thread *self, void *instance)
{
    struct ltqueue *queue = instance;
    for (struct lane *lane = queue->lanes; lane < queue->lanes + queue->producers; lane++) {
        rb_discard_chain(self, &lane->first);
        if (lane->held_back)
            rb_discard(self, lane->held_back);
    }
    free(queue->lanes);
    free(queue->words);
    free(queue);
}

static lt_stamp stamp_of(struct node *node)
{
    lt_stamp stamp = LT_EMPTY;
    read_field(node, STAMP, &stamp);
    return stamp;
}

static unsigned oldest_of(struct node **fronts, unsigned producers)
{
    unsigned oldest = 0;
    for (unsigned rank = 1; rank < producers; rank++)
        if (lt_is_older(stamp_of(fronts[rank]), stamp_of(fronts[oldest])))
            oldest = rank;
    return stamp_of(fronts[oldest]) == LT_EMPTY ? LT_NOBODY : oldest;
}

static const char *check_tree(struct ltqueue *queue, struct node **fronts)
{
    for (unsigned rank = 0; rank < queue->producers; rank++) {
        unsigned word = lt_stamp_word(queue->producers, rank);
        uint64_t bits = atomic_load(&queue->words[word].bits);
        if (lt_without_tag(queue->producers, word, bits) != stamp_of(fronts[rank]))
            return "a published timestamp disagrees with its producer's queue";
    }
    if (lt_rank_in(atomic_load(&queue->words[LT_ROOT].bits)) != oldest_of(fronts, queue->producers))
        return "the root of the tree does not name the oldest item";
    return NULL;
}

/* Merges the lanes by timestamp. */
static const char *ltqueue_walk(void *instance, rb_visitor *visit, void *context)
{
    struct ltqueue *queue = instance;
    struct node **fronts = rb_zalloc(queue->producers * sizeof(struct node *));
    for (unsigned rank = 0; rank < queue->producers; rank++)
        fronts[rank] = rb_node(rb_peek(&queue->lanes[rank].first));
    const char *defect = check_tree(queue, fronts);

    unsigned rank =
        queue->chosen != LT_NOBODY ? queue->chosen : oldest_of(fronts, queue->producers);
    while (!defect && rank != LT_NOBODY && visit(context, rank + 1, fronts[rank]->fields[VALUE])) {
        fronts[rank] = rb_node(rb_peek(&fronts[rank]->next));
        rank = oldest_of(fronts, queue->producers);
    }
    free(fronts);
    return defect;
}

static const struct rb_lesson lesson = {.probes_tree = true};

#define VARIANT(name, create_function)                                                             \
    .node = {.size = sizeof(struct node), .links = 1}, .create = (create_function),                \
    .lesson = &lesson, .destroy = ltqueue_destroy, .walk = ltqueue_walk,                           \
    .queue = {name##_enqueue, name##_dequeue, front}

const struct rb_structure rb_this_structure = {
    .name = "ltqueue",
    .kind = RB_QUEUE,
    .has_demos = true,
    .front_by_producer = true,
    .algorithms =
        {
            {.name = "paper",
             .summary = "every enqueue updates the tree",
             VARIANT(paper, ltqueue_create)},
            {.name = "fast",
             .summary = "an enqueue behind an older item of its own leaves the tree alone",
             VARIANT(fast, ltqueue_create)},
            {.name = "untagged",
             .summary = "unsafe: as paper, but the tree has no version tags, so it suffers ABA",
             VARIANT(untagged, untagged_create),
             .unsafe = true},
        },
};
