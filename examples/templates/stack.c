/* my-stack: a searchable stack to start from. reclaim/reclaim.h has the rules. */
#include "chain.h"

static void push(struct rb_thread *self, void *chain, rb_key key, uint64_t value)
{
    add(self, chain, false, key, value);
}

const struct rb_structure rb_this_structure = {
    .name = "my-stack",
    .kind = RB_STACK,
    .algorithms = {{"default",
                    NULL,
                    "one lock",
                    {.size = sizeof(struct node), .links = 1},
                    create,
                    destroy,
                    walk,
                    .stack = {push, take_first, look_up}}},
};
