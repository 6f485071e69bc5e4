/* A site, as the few source lines that a reader cares about. */
#ifndef RB_EXPLORE_SOURCE_SOURCE_H
#define RB_EXPLORE_SOURCE_SOURCE_H

#include "explore/engine/site.h"
#include "explore/source/lines.h"

enum rbx_author { RBX_USER, RBX_SCHEME_CODE, RBX_SUPPORT, RBX_SYSTEM, RBX_EXPLORER };

/* Whose file it is. The structure or the program under test is the user's. */
enum rbx_author rbx_author_of(const char *file);

/* Any of the lines may be missing. */
struct rbx_spot {
    struct rbx_line user;      /* the innermost of the user's own */
    struct rbx_line caller;    /* the user's line that called that function */
    struct rbx_line scheme;    /* if the site is inside a scheme */
    struct rbx_line outermost; /* of the user's own */
    struct rbx_line support;   /* the innermost of ours otherwise */
    struct rbx_line header;    /* the innermost of all, if that is in one of the system's headers */
    bool in_lock;              /* it is inside one of our locks */
};

struct rbx_spot rbx_spot_of(rbx_site site);

/* The calls that a site is in, from the innermost outwards, as far as these authors wrote them.
 * They are a set of bits. Returns how many there are. */
size_t rbx_calls_at(rbx_site site, uint32_t authors, struct rbx_line *lines, size_t most);

bool rbx_is_same_line(struct rbx_line one, struct rbx_line other);

/* The one of those lines that a reader would look at first. */
struct rbx_line rbx_line_of(rbx_site site);

/* Whether the address is in code that the user or a scheme wrote, or that is inlined there. */
bool rbx_is_tested_code(const void *address);

/* "list.c:80", under the file's own name if the build knew it by a link. It lasts for a few calls.
 */
const char *rbx_line_name(struct rbx_line line);

/* Where its file is; or NULL if that cannot be found. It lasts until the next call. */
const char *rbx_line_path(struct rbx_line line);

/* The same from the working folder if it is under that, as a CI wants it. It is never NULL. */
const char *rbx_line_path_from_here(struct rbx_line line);

/* The line itself, trimmed; or NULL if the file cannot be found. It lasts until the next call. */
const char *rbx_line_text(struct rbx_line line);

#endif
