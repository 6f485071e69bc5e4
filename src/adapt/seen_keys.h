/* The keys that were ever added to the plain set, as a sparse bitmap. There is one in a process.
 * Any number of threads may add at once. A key that is there already costs no write, so the bitmap
 * soon stays in every cache. */
#ifndef RB_ADAPT_SEEN_KEYS_H
#define RB_ADAPT_SEEN_KEYS_H

#include "structure/structure.h"

void rb_seen_keys_add(rb_key key);

/* The least that is greater, or 0. */
rb_key rb_seen_keys_after(rb_key key);

void rb_seen_keys_clear(void);

#endif
