/* Finds the head, the tail and the like among the blocks of a structure that has just been made. */
#ifndef RB_EXPLORE_MEMORY_SENTINELS_H
#define RB_EXPLORE_MEMORY_SENTINELS_H

#include <stdbool.h>
#include <stddef.h>

/* They are the blocks from the `first` on. */
void rbx_name_sentinels(size_t first, bool is_set);

#endif
