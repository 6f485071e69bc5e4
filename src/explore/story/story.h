/* Prints a schedule that has just been traced: what went wrong, the lines that matter, and the
 * steps. */
#ifndef RB_EXPLORE_STORY_STORY_H
#define RB_EXPLORE_STORY_STORY_H

#include <stdio.h>

#include "explore/engine/finding.h"
#include "explore/source/lines.h"
#include "explore/story/selection.h"

#define RBX_NOTE_LINES 6

/* "Use after free", and so on. */
const char *rbx_title_of(enum rbx_finding finding);

/* The one line at which to show the finding in hand. It may be missing. */
struct rbx_line rbx_line_of_finding(void);

/* The lines to show for a note, from the innermost call outwards. Returns how many there are. */
size_t rbx_lines_to_show(const struct rbx_note *note, struct rbx_line lines[RBX_NOTE_LINES]);

/* "list.c:80", or "list.c:80 > ebr.h:31" for a step inside a scheme. It lasts until the next call.
 */
const char *rbx_place_of_step(const struct rbx_entry *entry, bool is_full);

void rbx_print_story(FILE *out, const struct rbx_selection *selection);

#endif
