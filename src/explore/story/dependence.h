/* What one entry of the trace has to do with the others. Entries go by their places in the trace.
 */
#ifndef RB_EXPLORE_STORY_DEPENDENCE_H
#define RB_EXPLORE_STORY_DEPENDENCE_H

#include "explore/engine/trace.h"
#include "explore/memory/blocks.h"

#define RBX_NO_ENTRY SIZE_MAX

/* Of the schedule that was last traced; rbx_read_trace() sets it, for all that follows. */
extern struct rbx_trace_extent rbx_extent;

void rbx_read_trace(void);

bool rbx_is_write(const struct rbx_entry *entry);
bool rbx_is_read(const struct rbx_entry *entry); /* an update is both */
bool rbx_is_free(const struct rbx_entry *entry); /* in a race too */
bool rbx_overlap(const struct rbx_entry *one, const struct rbx_entry *other);

/* An access to what the structure or the program keeps, as against its locks and its scheme. */
bool rbx_is_data(const struct rbx_entry *entry);

/* The fiber's entry before or after this one, in the same operation. */
size_t rbx_previous_own(size_t n);
size_t rbx_next_own(size_t n);

/* The last entry before `end` that was made at the site. */
size_t rbx_entry_at(rbx_site site, size_t end);

/* Whether its fiber is between a call and its return. A program always is. */
bool rbx_is_in_operation(size_t n);

/* The store that a read got its value from. */
size_t rbx_source_of(size_t read);

/* It got the value that the variable had to begin with. */
bool rbx_reads_initial(size_t read);

/* The read that gave the fiber its pointer to the block that it acts on. */
size_t rbx_pointer_load(size_t n);

/* The last store before `end` that took a link to the block away. */
size_t rbx_unlinking(const struct rbx_block *block, size_t end);

/* The last store by another fiber, between two entries, to what the first one touched. */
size_t rbx_overwriter(size_t read, size_t end);

/* Another fiber touches those bytes too. */
bool rbx_is_shared(size_t n);

#endif
