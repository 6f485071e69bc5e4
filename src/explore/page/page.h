/* A finding as one self-contained page. */
#ifndef RB_EXPLORE_PAGE_PAGE_H
#define RB_EXPLORE_PAGE_PAGE_H

#include "explore/story/selection.h"

struct rbx_page {
    const char *subject;
    const struct rbx_selection *selection; /* or NULL, if no schedule was traced */
    const char *explanation;               /* what the subject had to add */
    const char *replay;                    /* a command */
    uint64_t schedules;
};

/* Before the search, so that a bad path costs no time. It leaves the file as it is. Returns the
 * full path, which lasts. */
const char *rbx_check_page_path(const char *path);

void rbx_write_page(const char *path, const struct rbx_page *page);

#endif
