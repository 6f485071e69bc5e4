/* Wrong: if the key has arrived since it looked, it returns with the lock held. */
#define SUBMISSION "keeps_the_lock"
#include "list.h"

static bool insert(struct rb_thread *self, struct list *list, rb_key key)
{
    if (contains(self, list, key))
        return false;
    pthread_mutex_lock(&list->lock);
    if (!link_in(self, find(self, list, key), key))
        return false;
    pthread_mutex_unlock(&list->lock);
    return true;
}

static bool take_out(struct rb_thread *self, struct list *list, rb_key key)
{
    return retire_if_any(self, locked_unlink(self, list, key));
}
