/* Wrong even on one thread: an insert claims success when the key was there. */
#define SUBMISSION "wrong_result"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    locked_insert(self, list, key);
    return true;
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    return retire_if_any(self, locked_unlink(self, list, key));
}
