/* Findings and warnings as a log in SARIF 2.1.0, on standard output. */
#ifndef RB_EXPLORE_REPORT_SARIF_H
#define RB_EXPLORE_REPORT_SARIF_H

#include "explore/story/selection.h"

/* Each adds the finding in hand. */
void rbx_add_sarif_warning(void);
void rbx_add_sarif_finding(const struct rbx_selection *selection, const char *replay_id);

void rbx_print_sarif(void);

#endif
