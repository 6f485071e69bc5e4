/* Wrong: it finds the place before it has the lock, and does not look again. */
#define SUBMISSION "no_validation"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    struct place at = find(self, list, key);
    pthread_mutex_lock(&list->lock);
    bool inserted = link_in(self, at, key);
    pthread_mutex_unlock(&list->lock);
    return inserted;
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    return retire_if_any(self, locked_unlink(self, list, key));
}
