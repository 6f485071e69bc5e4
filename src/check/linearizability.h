/* Whether a history is linearizable: whether each operation can be given an instant between its
 * call and its return, such that the results in that order are those of the sequential structure.
 */
#ifndef RB_CHECK_LINEARIZABILITY_H
#define RB_CHECK_LINEARIZABILITY_H

#include "check/history.h"

#define RB_DEFAULT_BUDGET 1000000

/* Gives up after `budget` steps of search; sets need no search. A violation is explained on `out`,
 * unless that is NULL. */
enum rb_answer rb_check_history(const struct rb_history *history, uint64_t budget, FILE *out);

#endif
