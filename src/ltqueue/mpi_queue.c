/* LTQueue on MPI-3 one-sided operations. Rank 0 is the consumer, and rank k is producer k.
 *
 * Rank 0's window holds the counter, the tree, and each producer's `first` and `last` positions. A
 * producer's window holds its items, in a circular array. Only that producer overwrites a slot, so
 * its read of the front needs no protection, and nothing is ever allocated or freed.
 *
 * Every access is flushed before the next begins, which makes them sequentially consistent. */
#include <mpi.h>

#include "ltqueue/tree.h"
#include "reclaim/reclaim.h"
#include "structure/structure.h"

enum { CONSUMER = 0, COUNTER = 0 /* the word that the tree leaves unused */ };
enum position { FIRST, LAST };
enum { VALUE, STAMP, SLOT_WORDS };

struct mpi_queue {
    MPI_Win window;
    int me;
    unsigned producers, chosen;
    uint32_t range;

    /* For each producer: exact where we are the writer, and otherwise a lower bound. */
    uint64_t (*known)[2];
};

struct lt_port {
    struct rb_thread *self;
    struct mpi_queue *queue;
    int64_t steps, remote;
};

static void complete(struct lt_port *port, int target)
{
    MPI_Win_flush(target, port->queue->window);
    port->steps++;
    port->remote += target != port->queue->me;
}

static uint64_t fetch_and(struct lt_port *port, MPI_Op op, unsigned word, uint64_t operand)
{
    uint64_t old;
    MPI_Fetch_and_op(&operand, &old, MPI_UINT64_T, CONSUMER, word, op, port->queue->window);
    complete(port, CONSUMER);
    return old;
}

static inline uint64_t lt_read(struct lt_port *port, unsigned word)
{
    return fetch_and(port, MPI_NO_OP, word, 0);
}

static inline bool lt_swap(struct lt_port *port, unsigned word, uint64_t old, uint64_t new)
{
    uint64_t found;
    MPI_Compare_and_swap(&new, &old, &found, MPI_UINT64_T, CONSUMER, word, port->queue->window);
    complete(port, CONSUMER);
    if (found != old)
        rb_count_restart(port->self);
    return found == old;
}

static unsigned position_word(const struct mpi_queue *queue, unsigned rank, enum position which)
{
    return lt_word_count(queue->producers) + 2 * rank + which;
}

static uint64_t read_position(struct lt_port *port, unsigned rank, enum position which)
{
    return port->queue->known[rank][which] = lt_read(port, position_word(port->queue, rank, which));
}

static void advance(struct lt_port *port, unsigned rank, enum position which)
{
    fetch_and(port, MPI_REPLACE, position_word(port->queue, rank, which),
              ++port->queue->known[rank][which]);
}

static uint64_t capacity_of(const struct mpi_queue *queue, unsigned rank)
{
    return rb_producer_share(queue->range, queue->producers, rank + 1);
}

static MPI_Aint slot_at(const struct mpi_queue *queue, unsigned rank, uint64_t position)
{
    return (MPI_Aint)(position % capacity_of(queue, rank) * SLOT_WORDS);
}

static void read_slot(struct lt_port *port, unsigned rank, uint64_t position, uint64_t *slot)
{
    MPI_Get(slot, SLOT_WORDS, MPI_UINT64_T, (int)rank + 1, slot_at(port->queue, rank, position),
            SLOT_WORDS, MPI_UINT64_T, port->queue->window);
    complete(port, (int)rank + 1);
}

static bool read_front(struct lt_port *port, unsigned rank, uint64_t *slot)
{
    const uint64_t *known = port->queue->known[rank];
    if (port->queue->me != CONSUMER)
        read_position(port, rank, FIRST);
    else if (known[FIRST] == known[LAST])
        read_position(port, rank, LAST);
    if (known[FIRST] == known[LAST])
        return false;
    read_slot(port, rank, known[FIRST], slot);
    return true;
}

static inline lt_stamp lt_front_stamp(struct lt_port *port, unsigned rank)
{
    uint64_t slot[SLOT_WORDS];
    return read_front(port, rank, slot) ? slot[STAMP] : LT_EMPTY;
}

static bool count_success(const struct lt_port *port)
{
    rb_counter_add(&port->self->steps, port->steps);
    rb_counter_add(&port->self->remote_steps, port->remote);
    return true;
}

static bool enqueue(struct lt_port *port, unsigned rank, uint64_t value, bool may_skip)
{
    struct mpi_queue *queue = port->queue;
    uint64_t place = queue->known[rank][LAST], capacity = capacity_of(queue, rank);
    if (place - queue->known[rank][FIRST] == capacity &&
        place - read_position(port, rank, FIRST) == capacity)
        return false;
    uint64_t slot[SLOT_WORDS] = {value, lt_make_stamp(fetch_and(port, MPI_SUM, COUNTER, 1))};
    MPI_Put(slot, SLOT_WORDS, MPI_UINT64_T, queue->me, slot_at(queue, rank, place), SLOT_WORDS,
            MPI_UINT64_T, queue->window);
    complete(port, queue->me);
    advance(port, rank, LAST);
    if (!may_skip || read_position(port, rank, FIRST) == place)
        lt_propagate(port, queue->producers, rank);
    return count_success(port);
}

static bool paper_enqueue(struct rb_thread *self, void *queue, rb_key producer, uint64_t value)
{
    return enqueue(&(struct lt_port){self, queue, 0, 0}, producer - 1, value, false);
}

static bool fast_enqueue(struct rb_thread *self, void *queue, rb_key producer, uint64_t value)
{
    return enqueue(&(struct lt_port){self, queue, 0, 0}, producer - 1, value, true);
}

static bool read_value(struct lt_port *port, unsigned rank, uint64_t *value)
{
    uint64_t slot[SLOT_WORDS];
    if (rank == LT_NOBODY || !read_front(port, rank, slot))
        return false;
    *value = slot[VALUE];
    return true;
}

static bool dequeue(struct rb_thread *self, void *instance, rb_key *producer, uint64_t *value)
{
    struct mpi_queue *queue = instance;
    struct lt_port port = {self, queue, 0, 0};
    unsigned rank = lt_choose(&port, &queue->chosen);
    queue->chosen = LT_NOBODY;
    if (!read_value(&port, rank, value))
        return false;
    *producer = rank + 1;
    advance(&port, rank, FIRST);
    lt_propagate(&port, queue->producers, rank);
    return count_success(&port);
}

static bool front(struct rb_thread *self, void *instance, rb_key producer, uint64_t *value)
{
    struct mpi_queue *queue = instance;
    struct lt_port port = {self, queue, 0, 0};
    return read_value(&port, producer ? producer - 1 : lt_choose(&port, &queue->chosen), value);
}

/* Open MPI 5 has no pt2pt component. Its rdma component works over TCP instead. */
#if defined(OMPI_MAJOR_VERSION) && OMPI_MAJOR_VERSION < 5
#define TCP_ADVICE ", or over TCP add --mca osc pt2pt to mpirun"
#elif defined(OMPI_MAJOR_VERSION)
#define TCP_ADVICE ", or over TCP add --mca osc rdma to mpirun"
#else
#define TCP_ADVICE ""
#endif

/* Open MPI 4.1 crashes in a 64-bit compare-and-swap between ranks of one host, on a window from
 * MPI_Win_allocate(). A shared window selects a component that works. It is refused when the ranks
 * are on several hosts or the user has chosen another component, and then we use the general one.
 */
static uint64_t *open_window(MPI_Aint words, MPI_Win *window)
{
    MPI_Comm host;
    int ranks, ranks_here, shared = 0;
    uint64_t *memory;
    MPI_Aint size = words * (MPI_Aint)sizeof *memory;
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
    MPI_Comm_size(host, &ranks_here);
    MPI_Comm_set_errhandler(host, MPI_ERRORS_RETURN);
    if (ranks_here == ranks)
        shared = MPI_Win_allocate_shared(size, sizeof *memory, MPI_INFO_NULL, host, &memory,
                                         window) == MPI_SUCCESS;
    MPI_Comm_free(&host);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_RETURN);
    if (!shared && MPI_Win_allocate(size, sizeof *memory, MPI_INFO_NULL, MPI_COMM_WORLD, &memory,
                                    window) != MPI_SUCCESS)
        rb_fail(RB_EXIT_RESOURCE, "MPI cannot make a window; lower -r" TCP_ADVICE);
    MPI_Comm_set_errhandler(MPI_COMM_WORLD, MPI_ERRORS_ARE_FATAL);
    return memory;
}

/* Every rank calls this and mpi_destroy(). */
static void *mpi_create(struct rb_thread *self, struct rb_sizing sizing)
{
    (void)self;
    struct mpi_queue *queue = rb_zalloc(sizeof *queue);
    *queue = (struct mpi_queue){.producers = sizing.producers,
                                .chosen = LT_NOBODY,
                                .range = sizing.range,
                                .known = rb_zalloc(sizing.producers * sizeof *queue->known)};
    MPI_Comm_rank(MPI_COMM_WORLD, &queue->me);
    unsigned shared_words = position_word(queue, sizing.producers, FIRST);
    uint64_t *memory = open_window(
        queue->me == CONSUMER ? (MPI_Aint)shared_words
                              : (MPI_Aint)capacity_of(queue, (unsigned)queue->me - 1) * SLOT_WORDS,
        &queue->window);
    MPI_Win_lock_all(MPI_MODE_NOCHECK, queue->window);
    for (unsigned word = 0; queue->me == CONSUMER && word < shared_words; word++)
        memory[word] = word == COUNTER ? LT_FIRST_TIMESTAMP
                       : word < lt_word_count(sizing.producers)
                           ? lt_initial_word(sizing.producers, word)
                           : 0;
    MPI_Win_sync(queue->window);
    MPI_Barrier(MPI_COMM_WORLD);
    return queue;
}

static void mpi_destroy(struct rb_thread *self, void *instance)
{
    (void)self;
    struct mpi_queue *queue = instance;
    MPI_Barrier(MPI_COMM_WORLD); /* The consumer may still be walking. */
    MPI_Win_unlock_all(queue->window);
    MPI_Win_free(&queue->window);
    free(queue->known);
    free(queue);
}

/* On the consumer. It goes producer by producer, which is all that the audit needs. */
static const char *mpi_walk(void *instance, rb_visitor *visit, void *context)
{
    struct mpi_queue *queue = instance;
    struct lt_port port = {.queue = queue};
    for (unsigned rank = 0; rank < queue->producers; rank++) {
        uint64_t slot[SLOT_WORDS], last = read_position(&port, rank, LAST);
        for (uint64_t position = queue->known[rank][FIRST]; position < last; position++) {
            read_slot(&port, rank, position, slot);
            if (!visit(context, rank + 1, slot[VALUE]))
                return NULL;
        }
    }
    return NULL;
}

#define VARIANT(enqueue_function)                                                                  \
    .node = {.size = SLOT_WORDS * sizeof(uint64_t)}, .create = mpi_create, .destroy = mpi_destroy, \
    .walk = mpi_walk, .queue = {enqueue_function, dequeue, front}

const struct rb_structure rb_this_structure = {
    .name = "ltqueue-mpi",
    .kind = RB_QUEUE,
    .front_by_producer = true,
    .bounded = true,
    .algorithms =
        {
            {.name = "paper", .summary = "every enqueue updates the tree", VARIANT(paper_enqueue)},
            {.name = "fast",
             .summary = "an enqueue behind an older item of its own leaves the tree alone",
             VARIANT(fast_enqueue)},
        },
};
