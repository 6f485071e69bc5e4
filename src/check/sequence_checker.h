/* rb_check_history() for a stack or a queue. */
#ifndef RB_CHECK_SEQUENCE_CHECKER_H
#define RB_CHECK_SEQUENCE_CHECKER_H

#include "check/history.h"

enum rb_answer rb_check_sequence(const struct rb_history *history, uint64_t budget, FILE *out);

#endif
