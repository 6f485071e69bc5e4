/* A schedule as text: the algorithm's name, a dash and the seed in 16 hexadecimal digits, then a
 * dot and a letter for each part that is not the default, with its number. */
#ifndef RB_EXPLORE_SEARCH_REPLAY_ID_H
#define RB_EXPLORE_SEARCH_REPLAY_ID_H

#include <stddef.h>

#include "explore/engine/schedule.h"
#include "program/options.h"

/* The text lasts until the next call. */
const char *rbx_format_id(const struct rbx_schedule *schedule, const struct rb_choice *algorithms);

/* Exits with 2 if it is no ID. */
struct rbx_schedule rbx_parse_id(const char *id, const struct rb_choice *algorithms);

#endif
