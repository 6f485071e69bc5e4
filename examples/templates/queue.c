/* my-queue: a queue for many producers and one consumer. reclaim/reclaim.h has the rules. */
#include "chain.h"

static bool enqueue(struct rb_thread *self, void *chain, rb_key producer, uint64_t value)
{
    return add(self, chain, true, producer, value);
}

const struct rb_structure rb_this_structure = {
    .name = "my-queue",
    .kind = RB_QUEUE,
    .algorithms = {{"default",
                    NULL,
                    "one lock",
                    {.size = sizeof(struct node), .links = 1},
                    create,
                    destroy,
                    walk,
                    .queue = {enqueue, take_first, look_up}}},
};
