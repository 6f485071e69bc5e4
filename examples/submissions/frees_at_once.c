/* Wrong: it frees a node that a lookup may be standing on. */
#define SUBMISSION "frees_at_once"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    return locked_insert(self, list, key);
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    struct node *node = locked_unlink(self, list, key);
    if (node)
        rb_discard(self, node);
    return node != NULL;
}
