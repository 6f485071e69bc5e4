/* What scenario.c leaves to accounts_scenario.c. */
#ifndef RB_EXPLORE_SCENARIO_H
#define RB_EXPLORE_SCENARIO_H

#include "check/history.h"

#define RBX_MAX_THREADS 4

void rbx_accounts_begin(const struct rb_algorithm *algorithm);

/* An update depends on how the thread's last one went, so it is chosen just before it runs. */
struct rb_operation rbx_accounts_choose(enum rb_verb verb, unsigned thread);
void rbx_accounts_perform(const struct rb_algorithm *algorithm, struct rb_thread *self,
                          void *instance, unsigned thread, struct rb_operation *op);
void rbx_accounts_check(const struct rb_contents *after);

#endif
