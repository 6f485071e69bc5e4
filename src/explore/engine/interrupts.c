#include "explore/engine/interrupts.h"

struct rbx_interrupter rbx_interrupter;
struct rbx_fibers rbx_signalled;
uint64_t rbx_acting_hooks[RBX_MAX_FIBERS];

void rbx_end_interrupts(void)
{
    if (rbx_interrupter.ended)
        rbx_interrupter.ended();
    rbx_interrupter = (struct rbx_interrupter){0};
    rbx_signalled = (struct rbx_fibers){0};
}
