#include "sync/fence.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sync/fail.h"

bool rb_fence_is_asymmetric;

static bool membarrier(int command)
{
    return syscall(SYS_membarrier, command, 0, 0) == 0;
}

void rb_fence_setup(void)
{
    static bool done;
    if (!done)
        rb_fence_is_asymmetric = !getenv("RECLAIMBENCH_NO_MEMBARRIER") &&
                                 membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);
    done = true;
}

void rb_fence_heavy(void)
{
    atomic_thread_fence(memory_order_seq_cst);
    if (rb_fence_is_asymmetric && !membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED))
        rb_fail(RB_EXIT_RESOURCE, "membarrier failed: %s", strerror(errno));
}
