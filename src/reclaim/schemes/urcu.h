/* Read-copy-update, from liburcu. An operation is a read-side critical section, and a bag of
 * retired nodes expires after a grace period.
 *
 * The flavour is QSBR: a thread reports a quiescent state after each operation, and goes offline
 * when it is idle. With every core busy, the default membarrier flavour spends up to half of the
 * machine on waking its grace-period thread while that thread displaces the reader it waits for.
 *
 * One background thread waits for grace periods on everyone's behalf, and counts them. That is the
 * job of liburcu's call_rcu() worker, but this one is joined at the end, so Valgrind finds nothing
 * left, and it leaves the freeing to the threads whose allocator caches can reuse the nodes.
 *
 * liburcu knows threads, not domains. So a thread registers for its first domain only, and is
 * quiescent only when it is in no operation of any (reclaim/this_thread.h). */

/* ThreadSanitizer would take liburcu's inline volatile accesses for races, and cannot see its grace
 * periods. Under it, call the library, and declare that readers precede the grace period. */
#include "sync/sanitizer.h"
#if !RB_THREAD_SANITIZER
#define _LGPL_SOURCE /* inlines the read side */
#endif

#include <pthread.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <urcu/urcu-qsbr.h>

#include "reclaim/limbo.h"
#include "reclaim/scheme.h"
#include "reclaim/this_thread.h"
#include "sync/cpus.h"
#include "sync/os.h"

/* The worker may have to take a core from a reader, so it rests between grace periods. */
#define URCU_REST_NS RB_NS_PER_MS

enum { URCU_IDLE, URCU_WANTED, URCU_STOPPING };

struct urcu_shared {
    _Atomic uint64_t grace_periods;
    _Atomic uint32_t request;
    struct rb_orphanage orphans;
    pthread_t worker;
    bool is_crowded; /* If not, bags pile up only because the worker rests. */
};

struct urcu_thread {
    struct rb_limbo limbo;
};

static inline void *urcu_worker(void *argument)
{
    struct urcu_shared *shared = argument;
    for (;;) {
        uint32_t request = URCU_WANTED;
        if (!atomic_compare_exchange_strong(&shared->request, &request, URCU_IDLE)) {
            if (request == URCU_STOPPING)
                return NULL;
            rb_futex_wait(&shared->request, URCU_IDLE, RB_FOREVER);
            continue;
        }
        urcu_qsbr_synchronize_rcu();
        rb_sanitizer_acquire(shared);
        atomic_fetch_add(&shared->grace_periods, 1);
        nanosleep(&(struct timespec){.tv_nsec = URCU_REST_NS}, NULL);
    }
}

static inline void urcu_enter(struct rb_thread *self)
{
    (void)self;
    rb_this_thread.operations++;
    if (RB_UNLIKELY(!urcu_qsbr_read_ongoing()))
        urcu_qsbr_thread_online();
    urcu_qsbr_read_lock();
}

static inline void urcu_idle(struct rb_thread *self)
{
    (void)self;
    if (rb_this_thread.operations == 0)
        urcu_qsbr_thread_offline();
}

static inline void urcu_leave(struct rb_thread *self)
{
    struct urcu_thread *local = rb_scheme_local(self);
    rb_sanitizer_release(rb_scheme_shared(self->domain));
    urcu_qsbr_read_unlock();
    if (!RB_UNLIKELY(--rb_this_thread.operations))
        urcu_qsbr_quiescent_state();
    rb_limbo_trickle(self, &local->limbo);
}

RB_SLOW_PATH void urcu_collect(struct rb_thread *self)
{
    struct urcu_shared *shared = rb_scheme_shared(self->domain);
    struct urcu_thread *local = rb_scheme_local(self);
    /* The next grace period to be counted may have begun before our unlinks; the one after it
     * cannot have. Adding zero makes this a write, which orders the unlinks before that one. */
    uint64_t completed = atomic_fetch_add(&shared->grace_periods, 0);
    rb_limbo_adopt(&local->limbo, &shared->orphans);
    rb_limbo_seal(&local->limbo, completed + 2);
    rb_limbo_expire(&local->limbo, completed);
    if (shared->is_crowded)
        rb_limbo_give_way_if_stuck(&local->limbo);

    uint32_t idle = URCU_IDLE;
    if (local->limbo.oldest && atomic_compare_exchange_strong(&shared->request, &idle, URCU_WANTED))
        rb_futex_wake_one(&shared->request);
}

static inline void urcu_retire(struct rb_thread *self, void *node)
{
    struct urcu_thread *local = rb_scheme_local(self);
    if (rb_limbo_add(&local->limbo, node))
        urcu_collect(self);
}

static inline void urcu_flush(struct rb_thread *self)
{
    struct urcu_thread *local = rb_scheme_local(self);
    urcu_collect(self);
    rb_limbo_free_expired(self, &local->limbo);
}

static inline void urcu_attach(struct rb_thread *self)
{
    if (rb_this_thread.attachments++ == 0)
        urcu_qsbr_register_thread();
    urcu_idle(self);
}

static inline void urcu_detach(struct rb_thread *self)
{
    struct urcu_shared *shared = rb_scheme_shared(self->domain);
    struct urcu_thread *local = rb_scheme_local(self);
    urcu_collect(self);
    rb_limbo_abandon(self, &local->limbo, &shared->orphans);
    if (--rb_this_thread.attachments == 0)
        urcu_qsbr_unregister_thread();
    else
        urcu_idle(self);
}

static inline void urcu_start(struct rb_domain *domain)
{
    struct urcu_shared *shared = rb_scheme_shared(domain);
    shared->is_crowded = domain->config.threads > rb_cpu_count();
    int error = pthread_create(&shared->worker, NULL, urcu_worker, shared);
    if (error)
        rb_fail(RB_EXIT_RESOURCE, "cannot create the grace-period thread: %s", strerror(error));
}

static inline void urcu_drain(struct rb_thread *self)
{
    struct urcu_shared *shared = rb_scheme_shared(self->domain);
    struct urcu_thread *local = rb_scheme_local(self);
    urcu_idle(self); /* or the worker could be waiting for us while we wait for it */
    atomic_store(&shared->request, URCU_STOPPING);
    rb_futex_wake_one(&shared->request);
    pthread_join(shared->worker, NULL);
    rb_limbo_drain(self, &local->limbo, &shared->orphans);
}

static const struct rb_scheme rb_scheme = {
    .name = "urcu",
    .summary = "liburcu: frees batches of nodes after a grace period",
    .shared_size = sizeof(struct urcu_shared),
    .thread_size = sizeof(struct urcu_thread),
    .start = urcu_start,
    .attach = urcu_attach,
    .detach = urcu_detach,
    .idle = urcu_idle,
    .flush = urcu_flush,
    .drain = urcu_drain,
    .enter = urcu_enter,
    .leave = urcu_leave,
    .retire = urcu_retire,
};
