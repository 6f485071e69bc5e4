/* Concurrency Kit's Michael-Scott queue, inlined, on that library's own hazard pointers. They scan
 * as seldom as our hp does, and are not cleared between operations, which the library allows. An
 * entry holds one word, so an item's key is read from its value. */
#include <ck_hp_fifo.h>

#include "reclaim/reclaim.h"
#include "structure/operation.h"

#define RETIREMENTS_A_SCAN 1024

struct member {
    RB_OWN_LINE void *hazards[CK_HP_FIFO_SLOTS_COUNT];
    RB_OWN_LINE ck_hp_record_t record;
};

struct queue {
    RB_OWN_LINE ck_hp_fifo_t fifo;
    RB_OWN_LINE ck_hp_t hp;
    unsigned threads;
    struct member members[];
};

/* The library's callback is given nothing but the entry. */
static _Thread_local struct rb_thread *caller;

static void free_entry(void *entry)
{
    rb_node_free(caller, entry);
}

static inline rb_key key_of(const void *value)
{
    return (rb_key)((uintptr_t)value >> RB_SERIAL_BITS);
}

static bool enqueue(struct rb_thread *self, void *instance, rb_key key, uint64_t value)
{
    struct queue *queue = instance;
    (void)key;
    ck_hp_fifo_enqueue_mpmc(&queue->members[self->index].record, &queue->fifo, rb_alloc(self, 0),
                            (void *)value);
    return true;
}

static bool dequeue(struct rb_thread *self, void *instance, rb_key *key, uint64_t *value)
{
    struct queue *queue = instance;
    ck_hp_record_t *record = &queue->members[self->index].record;
    void *item;
    ck_hp_fifo_entry_t *dummy = ck_hp_fifo_dequeue_mpmc(record, &queue->fifo, &item);
    if (!dummy)
        return false;
    *key = key_of(item);
    *value = (uintptr_t)item;
    caller = self;
    rb_count_garbage(self, dummy);
    ck_hp_free(record, &dummy->hazard, dummy, dummy);
    return true;
}

static void *create(struct rb_thread *self, struct rb_sizing sizing)
{
    struct queue *queue = rb_zalloc(sizeof *queue + sizing.threads * sizeof(struct member));
    queue->threads = sizing.threads;
    ck_hp_init(&queue->hp, CK_HP_FIFO_SLOTS_COUNT,
               RETIREMENTS_A_SCAN + CK_HP_FIFO_SLOTS_COUNT * sizing.threads, free_entry);
    for (unsigned i = 0; i < sizing.threads; i++)
        ck_hp_register(&queue->hp, &queue->members[i].record, queue->members[i].hazards);
    ck_hp_fifo_init(&queue->fifo, rb_alloc(self, 0));
    return queue;
}

static void destroy(struct rb_thread *self, void *instance)
{
    struct queue *queue = instance;
    caller = self;
    for (unsigned i = 0; i < queue->threads; i++)
        ck_hp_clear(&queue->members[i].record);
    for (unsigned i = 0; i < queue->threads; i++)
        ck_hp_purge(&queue->members[i].record);
    for (ck_hp_fifo_entry_t *entry = queue->fifo.head, *next; entry; entry = next) {
        next = entry->next;
        rb_discard(self, entry);
    }
    free(queue);
}

static const char *walk(void *instance, rb_visitor *visit, void *context)
{
    struct queue *queue = instance;
    ck_hp_fifo_entry_t *entry = CK_HP_FIFO_FIRST(&queue->fifo);
    while (entry && visit(context, key_of(entry->value), (uintptr_t)entry->value))
        entry = CK_HP_FIFO_NEXT(entry);
    return NULL;
}

const struct rb_structure rb_this_structure = {
    .name = "ck-hp-fifo",
    .kind = RB_QUEUE,
    .values_only = true,
    .many_consumers = true,
    .algorithms = {{.name = "mpmc",
                    .summary = "the library's own operations and hazard pointers",
                    .node = {.size = sizeof(ck_hp_fifo_entry_t)},
                    .create = create,
                    .destroy = destroy,
                    .walk = walk,
                    .queue = {enqueue, dequeue, NULL}}},
};
