#include "check/linearizability.h"

#include "check/sequence_checker.h"
#include "check/set_checker.h"

enum rb_answer rb_check_history(const struct rb_history *history, uint64_t budget, FILE *out)
{
    return history->kind == RB_SET ? rb_check_set(history, out)
                                   : rb_check_sequence(history, budget, out);
}
