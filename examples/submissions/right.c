/* Right: it unlinks under the lock, and leaves the freeing to the scheme. */
#define SUBMISSION "right"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    return locked_insert(self, list, key);
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    return retire_if_any(self, locked_unlink(self, list, key));
}
