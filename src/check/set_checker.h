/* rb_check_history() for a set. */
#ifndef RB_CHECK_SET_CHECKER_H
#define RB_CHECK_SET_CHECKER_H

#include "check/history.h"

enum rb_answer rb_check_set(const struct rb_history *history, FILE *out);

#endif
