#include "explore/report/finding_names.h"

#include "explore/engine/finding.h"

const struct rb_choice rbx_findings[] = {
    [RBX_NOTHING] = {.name = "none"},
    [RBX_USE_AFTER_FREE] = {.name = "use-after-free"},
    [RBX_DOUBLE_FREE] = {.name = "double-free"},
    [RBX_LEAK] = {.name = "leak"},
    [RBX_DEADLOCK] = {.name = "deadlock"},
    [RBX_LIVELOCK] = {.name = "livelock"},
    [RBX_NOT_LINEARIZABLE] = {.name = "not-linearizable"},
    [RBX_CORRUPT] = {.name = "corrupt"},
    [RBX_CRASH] = {.name = "crash"},
    [RBX_DATA_RACE] = {.name = "data-race"},
    [RBX_ASSERTION] = {.name = "assertion"},
    [RBX_UNSUPPORTED] = {.name = "unsupported"},
    {0},
};
