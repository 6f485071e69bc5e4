/* Wrong: a removed node is never handed to the scheme. */
#define SUBMISSION "leaks"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    return locked_insert(self, list, key);
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    return locked_unlink(self, list, key) != NULL;
}
