/* Turns return addresses into source lines. */
#ifndef RB_EXPLORE_SOURCE_H
#define RB_EXPLORE_SOURCE_H

#define RBX_PLACE_DEPTH 5

/* From the innermost call outwards; the unused ones are NULL. */
struct rbx_place {
    void *addresses[RBX_PLACE_DEPTH];
};

/* The structure's line, and the scheme's if it is inside one: "list.c:80 > ebr.h:41". The text
 * lasts until the next call. */
const char *rbx_place_name(const struct rbx_place *place);

#endif
