/* Stand-ins for what a C++ compiler calls: new and delete, and the guards of static variables. */
#include "explore/memory/heap.h"
#include "explore/runtime/hook.h"

void *standin__Znwm(size_t size)
{
    RBX_HOOK;
    return rbx_allocate(size, 1);
}

void *standin__ZnwmSt11align_val_t(size_t size, size_t alignment)
{
    RBX_HOOK;
    return rbx_allocate(size, alignment);
}

void standin__ZdlPv(void *memory)
{
    RBX_HOOK;
    rbx_release(memory);
}

/* The forms for arrays, and with a size, an alignment or nothrow. */
void *standin__Znam(size_t size) SAME_AS(standin__Znwm);
void *standin__ZnwmRKSt9nothrow_t(size_t size) SAME_AS(standin__Znwm);
void *standin__ZnamRKSt9nothrow_t(size_t size) SAME_AS(standin__Znwm);
void *standin__ZnamSt11align_val_t(size_t size, size_t alignment)
    SAME_AS(standin__ZnwmSt11align_val_t);
void standin__ZdaPv(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdlPvm(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdaPvm(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdlPvSt11align_val_t(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdaPvSt11align_val_t(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdlPvmSt11align_val_t(void *memory) SAME_AS(standin__ZdlPv);
void standin__ZdaPvmSt11align_val_t(void *memory) SAME_AS(standin__ZdlPv);

/* A compiled library counts references, as to an exception, with atomics that we cannot see. So
 * what it frees is not taken to race. */
void library_standin_free(void *memory)
{
    RBX_HOOK;
    struct rbx_block *block = rbx_block_at(memory);
    if (block && !block->freed) {
        rbx_forget_accesses(block->start, block->size);
        block->allocator = rbx_self();
        block->allocated_at = 0;
    }
    rbx_release(memory);
}

void library_standin__ZdlPv(void *memory) SAME_AS(library_standin_free);
void library_standin__ZdlPvm(void *memory) SAME_AS(library_standin_free);

/* The compiler itself tests the first byte, with an acquire, before it calls us. */
struct guard {
    uint8_t done, busy;
};

static void explain_guard(unsigned fiber, const volatile void *guard)
{
    (void)guard;
    rbx_note(rbx_site_of(fiber), "waits for the constructor of a static variable to finish");
}

int standin___cxa_guard_acquire(struct guard *guard)
{
    RBX_HOOK;
    for (rbx_step(&guard->busy, RBX_LOCKS); guard->busy; rbx_step(&guard->busy, RBX_LOCKS))
        rbx_block(guard, RB_FOREVER, explain_guard);
    rbx_acquire_on(&guard->busy);
    guard->busy = !guard->done;
    return guard->busy;
}

static void let_go(struct guard *guard)
{
    rbx_release_on(&guard->busy);
    guard->busy = false;
    rbx_wake_all(guard);
}

void standin___cxa_guard_release(struct guard *guard)
{
    RBX_HOOK;
    rbx_atomic_store((struct rbx_atomic){&guard->done, 1, RBX_RELEASE, false}, true);
    let_go(guard);
}

void standin___cxa_guard_abort(struct guard *guard)
{
    RBX_HOOK;
    let_go(guard);
}
